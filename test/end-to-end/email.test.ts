import type { Email } from 'postal-mime';
import { expect, onTestFinished, test } from 'vitest';
import { isYes } from '../../src/agent/yes.ts';
import { VACATION } from '../deployment.ts';
import { pdfOf } from '../documents.ts';
import { ANN, MANDY, mailWithFiles, postMail, rawMail, TOKEN } from '../email-channel.ts';
import { needs } from '../processes.ts';
import { createScene, toolPlugin, toolResults, unanswered } from '../scene.ts';
import { startDovecot } from '../stand-ins/dovecot.ts';
import { startSmtp } from '../stand-ins/smtp.ts';
import { approvalOf, puppet } from '../workflow-scene.ts';

type Options = Parameters<typeof createScene>[0] & { settings?: object };

async function onEmail({ settings, ...options }: Options = {}) {
  const smtp = await startSmtp();
  onTestFinished(smtp.close);
  const scene = await createScene(options);
  const { mandy } = scene.config.assistants;
  const email = { address: MANDY, allow: ['*@example.com'], smtp: smtp.settings, inbound_token: TOKEN, ...settings };
  scene.configure({ ...scene.config, assistants: { mandy: { ...mandy, channels: { ...mandy.channels, email } } } });
  const gateway = await scene.start();
  /** Sends a mail, by POST unless told how, and gives the answer. */
  async function ask(mail: string, send: (mail: string) => unknown = (raw) => postMail(gateway.webhook('email'), raw)) {
    const before = smtp.mails.length;
    await send(mail);
    await expect.poll(() => smtp.mails.length).toBeGreaterThan(before);
    return smtp.mails[before];
  }
  return { ...scene, smtp, gateway, ask };
}

const quoting = ({ text = '' }: Email) =>
  `On Mon, 2 Jun 2031 at 09:14, Mandy <${MANDY}> wrote:\n${text.replace(/^/gm, '> ')}`;
const answering = (mail: Email, body: string, headers = {}) =>
  rawMail(body, { 'In-Reply-To': mail.messageId, Subject: `Re: ${mail.subject}`, ...headers });

const noKey = {
  mandy: { workflows: ['vacation'] },
  files: { 'workflows/vacation.yaml': VACATION },
  config: { providers: undefined, models: undefined, custom_models: undefined },
};
const BOOKED = /^Your vacation from \d{4}-07-01 to \d{4}-07-05 is booked\.\s*$/;
const letter = (words: string) => `Hi Mandy,\n\n${words}\n\nBest regards,\nAnn May\n-- \nSales, +44 20 7946 0123`;

test('with no key, a vacation is booked through Dovecot, in one thread', async (context) => {
  needs(context, 'dovecot', 'dovecot-imapd');
  const { settings: imap, deliver, close } = await startDovecot();
  onTestFinished(close);
  const { ask, gateway } = await onEmail({ ...noKey, settings: { imap, inbound_token: undefined } });
  await expect.poll(async () => (await gateway.get('/channels')).channels[0].detail).toBe('IMAP');
  const first = await ask(rawMail(letter('I need some time off.')), deliver);
  expect(first.text).toMatch(/^What is your first day off\?/);
  const last = await ask(answering(first, `${letter('July 1st')}\n\n${quoting(first)}`), deliver);
  expect(last.text).toMatch(/And your last day\?/);
  const booked = await ask(answering(last, `${letter('July 5th')}\n\n${quoting(last)}`), deliver);
  expect(booked).toMatchObject({ subject: 'Re: Hello', recipients: [ANN], text: expect.stringMatching(BOOKED) });
});

test('of two gateways one reads the mailbox, and the other takes over when it is killed, missing nothing', async (context) => {
  needs(context, 'dovecot', 'dovecot-imapd');
  const [dovecot, smtp] = await Promise.all([startDovecot(), startSmtp()]);
  onTestFinished(async () => void (await Promise.all([dovecot.close(), smtp.close()])));
  const email = { address: MANDY, allow: 'everyone', smtp: smtp.settings, imap: dovecot.settings };
  const { start, startProcess, idle } = await createScene({ mandy: { channels: { email } } });
  const detailOf = async ({ get }) => (await get('/channels')).channels[0].detail;
  const write = (text: string) => dovecot.deliver(rawMail(text, { Subject: undefined }));

  const first = await startProcess({ role: 'gateway', env: { SWITCHBOARD_ENCRYPTION_KEY: 'k'.repeat(32) } });
  await expect.poll(() => detailOf(first)).toBe('IMAP');
  const second = await start();
  await write('before');
  await expect.poll(smtp.texts).toEqual(['You said: before']);
  expect([await detailOf(second), dovecot.wire.attempts]).toEqual([expect.stringContaining('Standing by'), 1]);

  await write('during');
  await first.kill('SIGKILL');
  await write('after');
  await expect.poll(smtp.texts).toContain('You said: after');
  await expect.poll(idle).toBe(true);
  expect(smtp.texts().sort()).toEqual(['You said: after', 'You said: before', 'You said: during']);
});

test('with no key, a vacation is booked by POST to any gateway, and check warns of the unproven allow list', async () => {
  const { ask, start, cli } = await onEmail(noKey);
  const request = "I'd like vacation from July 1st to July 5th";
  expect((await ask(rawMail(letter(request), { Subject: 'Vacation request' }))).text).toMatch(BOOKED);
  const url = (await start()).webhook('email');
  expect((await ask(rawMail('', { Subject: request }), (mail) => postMail(url, mail))).text).toMatch(BOOKED);
  expect(await postMail(url, rawMail(request, { From: 'eve@elsewhere.test' }))).toBe('refused');
  const { code, stdout, stderr } = await cli(['check']);
  expect([code, stdout + stderr]).toEqual([0, expect.stringContaining('anyone can forge')]);
});

test('a request made on Slack is approved by email, only by its approver and with its code', async () => {
  const buy = `name: buy
states:
  Sign:
    type: approval
    approver: { channel: email, address: Ann@example.com }
    text: May Alice buy cake?
    on_approved: Bought
    on_rejected: Refused
  Bought: { type: output, text: Bought }
  Refused: { type: output, text: Refused }`;
  const { slack, smtp, ask, posted, gateway } = await onEmail({
    slack: 'socket',
    respond: puppet,
    mandy: { workflows: ['buy'] },
    files: { 'workflows/buy.yaml': buy },
  });
  await slack.deliver(slack.dm('start buy'));
  await expect.poll(() => smtp.mails).toMatchObject([{ recipients: [ANN], subject: 'May Alice buy cake?' }]);
  const [request] = smtp.mails;
  const approval = approvalOf(request.text);

  expect((await ask(answering(request, `approve\n\n${quoting(request)}`))).text).toMatch(/^Nothing was decided/);
  expect((await ask(answering(request, approval, { From: 'eve@example.com' }))).text).toMatch(/^No request/);
  await ask(answering(request, quoting(request)));
  await ask(answering(request, `Let me think.\n\n${request.text}`));
  await ask(answering(request, String(request.html), { 'Content-Type': 'text/html' }));
  await ask(rawMail(String(request.text), { Subject: `Fwd: ${request.subject}` }));
  expect((await gateway.get('/runs?workflow=buy')).runs).toMatchObject([{ state: 'Sign', status: 'active' }]);

  expect((await ask(answering(request, `${letter(approval)}\n\n${quoting(request)}`))).text).toMatch(/is approved/);
  await expect.poll(() => posted().at(-1)).toBe('Bought');
});

test('a yes confirms a tool call from above or below the quoted question, and a quoted yes does not', async () => {
  const { ask } = await onEmail({
    respond: (request) =>
      toolResults(request).length > 0 ? puppet(request) : { toolCalls: [{ name: 'pay', input: {} }] },
    mandy: { tools: { pay: { confirm: true } } },
    files: toolPlugin(`{ ...anything, name: 'pay', run: () => 'Paid' }`),
  });
  for (const yes of [(quote: string) => `Yes\n\nAnn\n\n${quote}`, (quote: string) => `${quote}\n\nyes`]) {
    const question = await ask(rawMail('Pay it'));
    expect(question.text).toContain('Reply "yes"');
    expect((await ask(answering(question, yes(quoting(question))))).text).toMatch(/^Paid/);
  }
  expect([isYes(['> Shall I?\nHi Mandy,\nyes']), isYes(['> yes'])]).toEqual([true, false]);
});

test('the model gets a mail’s PDF, text and image, and is told of a PDF that cannot be read', async () => {
  let seen = '';
  const { ask } = await onEmail({
    respond(request) {
      seen = JSON.stringify(request.messages);
      return unanswered(request).join();
    },
  });
  await ask(
    mailWithFiles('Attached', [
      ['note.pdf', 'application/octet-stream', pdfOf('BT /F 12 Tf 10 50 Td (Rest for a week) Tj ET')],
      ['scan.pdf', 'application/pdf', pdfOf('')],
      ['torn.pdf', 'application/pdf', '%PDF-1.4 torn'],
      ['days.csv', 'text/csv', 'días,5'],
      ['dot.png', 'image/png', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex')],
    ]),
  );
  for (const part of ['Rest for a week', 'has no text in it', 'is damaged', 'días,5', '"type":"image"']) {
    expect(seen).toContain(part);
  }
});

test('a whole hand-over and hand-back by email stays in one thread', async () => {
  const respond = (request) => {
    if (request.model === 'utility') return 'Wants a person.';
    const [words = ''] = unanswered(request);
    if (words.includes('human')) return { toolCalls: [{ name: 'hand_over', input: { reason: 'Asked' } }] };
    return words ? `Heard: ${words}` : 'A colleague will write.';
  };
  const { ask, gateway, smtp, models, idle } = await onEmail({ respond, mandy: { tools: ['hand_over'] } });
  const notice = await ask(rawMail('A human, please'));
  await expect
    .poll(async () => (await gateway.get('/inbox')).handovers)
    .toMatchObject([{ sender: ANN, summary: 'Wants a person.' }]);
  const [{ conversation_id: id }] = (await gateway.get('/inbox')).handovers;

  await postMail(gateway.webhook('email'), answering(notice, 'It is urgent', { 'Message-ID': '<urgent@example.com>' }));
  const staff = await ask('', () => gateway.api(`/conversations/${id}/reply`, { body: { text: 'Sorted out.' } }));
  expect([staff.text?.trim(), staff.inReplyTo, staff.to?.[0].address]).toEqual([
    'Sorted out.',
    '<urgent@example.com>',
    ANN,
  ]);

  await gateway.api(`/conversations/${id}/hand-back`, { method: 'POST' });
  await expect.poll(idle).toBe(true);
  expect((await ask(answering(staff, 'Thanks'))).text).toContain('Heard: Thanks');
  expect([smtp.mails.length, JSON.stringify(models.requests.at(-1).messages)]).toEqual([
    3,
    expect.stringMatching(/It is urgent.*Sorted out.*Thanks/),
  ]);
});

test("after forget, no row has a person's address, name or subject", async () => {
  const { ask, cli, idle, tablesWith } = await onEmail();
  await ask(rawMail('Hello', { From: `Ann Mayhew <${ANN}>`, Subject: 'My diagnosis' }));
  await ask(rawMail('Hello', { From: 'bob@example.com', Subject: `About ${ANN}`, 'Message-ID': '<bob@example.com>' }));
  await expect.poll(idle).toBe(true);
  const traces = () => Promise.all([ANN, 'Mayhew', 'diagnosis'].map(tablesWith));
  expect(await traces()).not.toContainEqual([]);
  await cli(['conversations', 'forget', ANN]);
  expect(await traces()).toEqual([[], [], []]);
});
