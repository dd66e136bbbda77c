import { expect, test } from 'vitest';
import { ANN, emailSetup, mailWithFiles, rawMail } from '../../test/email-channel.ts';
import { checkSettings } from './check-settings.ts';

test('any charset, HTML alone and attached mail are read', async () => {
  const { post, texts, inbox } = await emailSetup();
  const head = rawMail('', { 'Content-Type': 'text/plain; charset=koi8-r' });
  await post(Buffer.concat([Buffer.from(head), Buffer.from([0xe4, 0xc1])]));
  const html = `<style>p{}</style><div>Caf&eacute;&nbsp;at 5<img src="x"></div><table><tr><td>a</td><td>b</td></tr></table>
    <div>On 2 Jun 2031, Mandy &lt;<a href="mailto:m@example.com">m@example.com</a>&gt; wrote:</div><blockquote>When?</blockquote>`;
  await post(rawMail(html, { 'Content-Type': 'text/html' }));
  await post(`\uFEFF${rawMail('nul\0').replaceAll('\n', '')}`);
  await post(mailWithFiles('See this', [['old.eml', 'message/rfc822', rawMail('Enclosed')]]));
  expect(texts()).toEqual(['Да', expect.stringMatching(/^Café at 5\s+a b\s*$/), 'nul', 'See this']);
  expect(String(inbox.stored[3].attachments[0].data)).toMatch(/^From: Ann <ann@example.com>[\s\S]*Enclosed/);
});

test('a thread is its sender’s own, and its subject is given once, or when it changes', async () => {
  const { post, inbox } = await emailSetup();
  const reply = { 'In-Reply-To': '<first@x>', Subject: 'AW: Re: Hello' };
  await post(rawMail('one', { 'Message-ID': '<first@x>' }));
  await post(rawMail('two', { ...reply, From: 'ANN@Example.com' }));
  await post(rawMail('three', { ...reply, Subject: 'Pay' }));
  await post(rawMail('four', { ...reply, From: 'eve@example.com' }));
  await post(rawMail('five'));
  const keys = inbox.stored.map(({ conversation }) => conversation);
  expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 0, 0, 3, 4]);
  expect(inbox.stored.slice(0, 3).map(({ text }) => text)).toEqual([
    'Subject: Hello\n\none',
    'two',
    'Subject: Pay\n\nthree',
  ]);
});

test('a copied, reused or missing Message-ID hides no mail, and a second delivery is still a duplicate', async () => {
  const { post } = await emailSetup();
  const same = { 'Message-ID': '<same@x>' };
  const none = { 'Message-ID': undefined };
  const mails = [
    rawMail('a', { ...same, From: 'eve@example.com' }),
    rawMail('a', same),
    rawMail('b', same),
    rawMail('a', none),
    rawMail('b', none),
  ];
  for (const outcome of ['stored', 'duplicate']) for (const mail of mails) expect(await post(mail)).toBe(outcome);
});

test('automatic mail is refused with a reason, and a person’s that looks like it is not', async () => {
  const { post, inbox } = await emailSetup();
  const automatic = [
    { 'Auto-Submitted': 'auto-generated (failure)' },
    { 'Return-Path': '<>' },
    { From: 'MAILER-DAEMON' },
    { From: 'shop-no-reply@example.com' },
    { 'Content-Type': 'multipart/report; report-type=feedback-report; boundary=x' },
    { Subject: 'Automatic reply: Hello' },
    { Subject: 'Out of office', 'In-Reply-To': '<a@b>' },
    { Subject: 'Auto reply - Hello', 'In-Reply-To': '<a@b>' },
    { Subject: 'Auto reply - Re: Hello' },
    { 'List-Id': '<staff.example.com>' },
    { Precedence: 'bulk' },
    { From: `${ANN}, eve@example.com` },
  ];
  for (const headers of automatic) expect(await post(rawMail('x', headers)), JSON.stringify(headers)).toBe('refused');
  expect(inbox.refusals).toHaveLength(automatic.length);
  for (const headers of [
    { 'Auto-Submitted': 'No (typed)' },
    { Subject: 'Out of office: 1 to 5 July' },
    { Subject: 'Auto reply - how do I set one up?' },
  ]) {
    expect(await post(rawMail('x', headers))).toBe('stored');
  }
});

test('lists can be answered, and a robot with no marks is cut off at the cap', async () => {
  const { post, inbox } = await emailSetup({ answer_lists: true, replies_per_hour: 2 });
  for (const outcome of ['stored', 'stored', 'refused']) {
    expect(await post(rawMail('x', { 'List-Id': '<staff>' }))).toBe(outcome);
  }
  expect(inbox.refusals).toMatchObject([
    { sender: { id: ANN }, reason: expect.stringMatching(/2 replies in an hour/) },
  ]);
  expect(await post(rawMail('x', { From: 'bob@example.com' }))).toBe('stored');
});

test('the route refuses a wrong token, what is not a mail, and one that is too large', async () => {
  const { post } = await emailSetup();
  expect([await post(rawMail('x'), 'wrong'), await post('just words'), await post('')]).toEqual(['401', '400', '400']);
  expect(await post('x'.repeat(40_000_001))).toBe('413');
});

const named = { servers: ['mx.test'] };
test.each([
  [named, ['mx.test; dmarc=pass (p=NONE) header.from=example.com'], true],
  [named, ['other; spf=none', 'MX.test 1; dkim=pass header.i=@example.com'], true],
  [named, ['mx.test; spf=pass smtp.mailfrom=ann@example.com'], true],
  [named, [], false],
  [named, ['mx.test.evil; dmarc=pass header.from=example.com'], false],
  [named, ['mx.test; spf=fail', 'mx.test; dmarc=pass header.from=example.com'], false],
  [named, ['mx.test; dkim=pass header.d=ample.com; spf=pass smtp.mailfrom=evil.test'], false],
  [named, ['mx.test; spf=none (a; dmarc=pass header.from=example.com )'], false],
  [named, ['mx.test; spf=none smtp.mailfrom="; dmarc=pass header.from=example.com "@evil.test'], false],
  [{ topmost: true }, ['spf=pass (sender IP is 192.0.2.1) smtp.mailfrom=example.com; dkim=none'], true],
  [{ topmost: true }, ['spf=pass smtp.mailfrom=evil.test', 'dmarc=pass header.from=example.com'], false],
])('trusting %j, the results %j prove the sender: %s', async (trust, results, proven) => {
  const { post, inbox } = await emailSetup({ authentication_results: trust });
  await post(results.map((value) => `Authentication-Results: ${value}\r\n`).join('') + rawMail('x'));
  expect([inbox.stored.map(({ sender }) => sender.verified), inbox.refusals.length]).toEqual(
    proven ? [[true], 0] : [[], 1],
  );
});

test.each([
  [{ address: 'Mandy <m@x.test>' }, /not an email address/],
  [{ inbound_token: undefined }, /imap or inbound_token/],
  [{ imap: { host: 'x' } }, /imap has no password/],
  [{ smtp: { host: 'x:25' } }, /not a server's name/],
  [{ oauth2: { provider: 'google' } }, /refresh_token/],
  [{ oauth2: { provider: 'microsoft', client_secret: 's' } }, /tenant/],
  [{ authentication_results: {} }, /servers or topmost/],
])('the settings %j are a mistake', (settings, message) => {
  const problems = checkSettings({ address: ANN, inbound_token: 't', smtp: { host: 'x' }, ...settings });
  expect(problems).toMatchObject([{ message: expect.stringMatching(message) }]);
});

test('a mail that is passed on is kept under any subject, and a copy of the assistant’s own is not', async () => {
  const { post, texts } = await emailSetup();
  const copy = (from: string) =>
    `Thanks\n\nFrom: <${from}>\nSent: 2 June 2031 09:14\nTo: Ann\nSubject: Bill\n\nPay 400`;
  for (const Subject of ['To file', 'VS: Bill']) await post(rawMail(copy('bob@example.org'), { Subject }));
  await post(rawMail(copy('mandy@example.com'), { Subject: '[EXTERNAL SENDER] FW: Bill' }));
  await post(rawMail(copy('mandy@example.com')));
  expect(texts().map((text) => text.endsWith('Pay 400'))).toEqual([true, true, true, false]);
});

test('an auto-reply behind a gateway’s tag, and a bare answer to an invitation, are not answered', async () => {
  const { post, texts } = await emailSetup();
  for (const Subject of ['[EXTERNAL] Automatic reply: Leave', 'Out of Office Re: Leave', 'Otomatik yanıt: İzin']) {
    await post(rawMail('Away', { Subject }));
  }
  await post(rawMail('BEGIN:VCALENDAR\nMETHOD:REPLY\nEND:VCALENDAR', { 'Content-Type': 'text/calendar' }));
  await post(rawMail('Mine'));
  expect(texts()).toEqual(['Mine']);
});
