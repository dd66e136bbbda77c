import { OAuth2Server } from 'oauth2-mock-server';
import { expect, onTestFinished, test } from 'vitest';
import { ANN, emailSetup, rawMail } from '../../test/email-channel.ts';
import { freePort } from '../../test/processes.ts';
import { MAIL_PASSWORD, startSmtp } from '../../test/stand-ins/smtp.ts';
import { destination } from './threads.ts';

const { replyTo, conversation } = destination('Ann@Example.com');
const automaticity = ({ headers }) => headers.find(({ key }) => key === 'auto-submitted').value;

test('an answer goes into the thread of the mail that it answers, and to its From alone', async () => {
  const { post, inbox, reply, channel, smtp } = await emailSetup();
  const subject = '=?utf-8?q?Re:_Caf=C3=A9=0D=0ABcc:_eve@example.com?=';
  await post(rawMail('A', { 'Message-ID': '<a@x>', References: '<root@x>', Subject: subject, 'Reply-To': 'e@x.test' }));
  await post(rawMail('B'));
  await reply(channel, 'To A', inbox.stored[0].replyTo);
  expect(smtp.mails).toMatchObject([
    { recipients: [ANN], inReplyTo: '<a@x>', references: '<root@x> <a@x>', subject: 'Re: Café Bcc: eve@example.com' },
  ]);
  expect(automaticity(smtp.mails[0])).toBe('auto-replied');
});

test('an unprompted mail keeps its Message-ID on a retry, carries files, and its answer finds it', async () => {
  const { post, inbox, channel, smtp } = await emailSetup();
  const files = [{ name: 'días.csv', mediaType: 'text/csv', data: Buffer.from('a,b') }];
  const part = { key: 'k', text: '**Report**\n\nHere.', replyTo, createdAt: new Date(), files };
  smtp.failNext(451);
  await expect(channel.send(part)).rejects.toMatchObject({ retryable: true });
  const messageId = await channel.send(part);
  expect(smtp.refused).toMatchObject([{ messageId }]);
  expect(smtp.mails).toMatchObject([{ messageId, subject: 'Report', attachments: [{ filename: 'días.csv' }] }]);
  expect(automaticity(smtp.mails[0])).toBe('auto-generated');
  await post(rawMail('Thanks', { 'In-Reply-To': messageId, Subject: 'Re: Report' }));
  expect(inbox.stored).toMatchObject([{ conversation, text: 'Thanks' }]);
  expect(() => destination(`${ANN}\r\nBcc: eve@example.com`)).toThrow(/not an email address/);
});

test('HTML keeps text as text, loads nothing, and links only to safe schemes', async () => {
  const { reply, channel, smtp } = await emailSetup();
  await reply(channel, '**Hi** <img src=x> ![p](https://x.test/"p) [j](javascript:alert(1)) `<b>`', replyTo);
  expect(smtp.mails[0].html?.trim()).toBe(
    '<div dir="auto"><strong>Hi</strong> &#60;img src=x&#62; <a href="https://x.test/&#34;p">p</a> j (javascript:alert(1)) <code>&#60;b&#62;</code></div>',
  );
});

test('a wrong password shows in health before any send and is final, and nothing is sent where TLS is not offered', async () => {
  const { reply, create, settings, smtp } = await emailSetup();
  const wrong = await create({ ...settings, smtp: { ...smtp.settings, password: 'wrong' } });
  await wrong.start?.();
  await expect.poll(wrong.health).toEqual({ status: 'down', detail: expect.stringMatching(/smtp\.password/) });
  await expect(reply(wrong, 'x', replyTo)).rejects.toMatchObject({ code: 'unauthorized', retryable: false });
  const strict = await create({ ...settings, smtp: { ...smtp.settings, tls: undefined } });
  await expect(reply(strict, 'x', replyTo)).rejects.toMatchObject({ hint: expect.stringMatching(/smtp\.tls/) });
  expect(smtp.mails).toEqual([]);
});

test('health comes back by itself once the SMTP server does', async () => {
  const { create, settings, smtp } = await emailSetup();
  const port = await freePort();
  const channel = await create({ ...settings, smtp: { ...smtp.settings, port } });
  await channel.start?.();
  await expect.poll(channel.health).toEqual({ status: 'down', detail: expect.stringMatching(/smtp\.host/) });
  onTestFinished((await startSmtp(port)).close);
  await expect.poll(() => channel.health().status).toBe('up');
});

test('OAuth2 tokens are reused, renewed when refused, and got by the newest refresh token', async () => {
  const { reply, create, settings, smtp, storage } = await emailSetup();
  const server = new OAuth2Server();
  await server.issuer.keys.generate('ES256');
  await server.start(0, '127.0.0.1');
  onTestFinished(() => server.stop());
  const asked: object[] = [];
  const answers = [{ access_token: 'stale', refresh_token: 'second-refresh' }];
  server.service.on('beforeResponse', (response, { body }) => {
    asked.push({ ...body });
    response.body = { expires_in: 3600, ...(answers.shift() ?? { access_token: MAIL_PASSWORD }) };
    if (body.client_id === 'gone') Object.assign(response, { statusCode: 400, body: { error: 'invalid_client' } });
  });
  const signedIn = (more: object) =>
    create({
      ...settings,
      smtp: { ...smtp.settings, password: undefined },
      oauth2: { client_id: 'app', token_url: `http://127.0.0.1:${server.address().port}/token`, ...more },
    });

  const person = await signedIn({ refresh_token: 'first-refresh' });
  await expect(reply(person, 'x', replyTo)).rejects.toMatchObject({ code: 'unauthorized', retryable: true });
  for (const text of ['a', 'b']) await reply(person, text, replyTo);
  await reply(await signedIn({ provider: 'microsoft', client_secret: 's' }), 'c', replyTo);
  expect(smtp.texts()).toEqual(['a', 'b', 'c']);
  expect(asked).toMatchObject([
    { refresh_token: 'first-refresh' },
    { refresh_token: 'second-refresh' },
    { grant_type: 'client_credentials', scope: 'https://outlook.office365.com/.default' },
  ]);
  expect(JSON.stringify(await storage.list())).not.toContain('-refresh');
  await expect(reply(await signedIn({ client_id: 'gone' }), 'x', replyTo)).rejects.toThrow(/refused: invalid_client/);
});
