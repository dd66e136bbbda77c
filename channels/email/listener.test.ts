import { expect, onTestFinished, type TestContext, test } from 'vitest';
import { emailSetup, rawMail } from '../../test/email-channel.ts';
import { needs } from '../../test/processes.ts';
import { startDovecot } from '../../test/stand-ins/dovecot.ts';
import { MAIL_PASSWORD } from '../../test/stand-ins/smtp.ts';

async function onDovecot(context: TestContext, imap = {}) {
  needs(context, 'dovecot', 'dovecot-imapd');
  const dovecot = await startDovecot();
  onTestFinished(dovecot.close);
  const setup = await emailSetup({ imap: { ...dovecot.settings, ...imap } });
  async function listen() {
    await setup.channel.start?.();
    await expect.poll(() => setup.channel.health().status).toBe('up');
  }
  return { ...setup, ...dovecot, listen };
}

test('new mail is heard by IDLE, read or not; old mail is left, and no flag changes', async (context) => {
  const { deliver, listen, texts, owner, wire } = await onDovecot(context, { poll_seconds: 1000 });
  await deliver(rawMail('old'));
  await listen();
  await expect.poll(() => wire.heard).toMatch(/IDLE\r\n$/);
  await deliver(rawMail('read'), ['\\Seen']);
  await deliver(rawMail('unread'));
  await expect.poll(texts).toEqual(['read', 'unread']);
  await owner.mailboxOpen('INBOX');
  expect(await owner.search({ seen: true })).toEqual([2]);
});

test('a connection that dies in silence is replaced, and what came meanwhile is read', async (context) => {
  const { deliver, listen, texts, wire } = await onDovecot(context, { timeout_seconds: 2 });
  await listen();
  wire.freeze();
  await deliver(rawMail('meanwhile'));
  await expect.poll(texts).toEqual(['meanwhile']);
  expect(wire.attempts).toBeGreaterThan(1);
});

test('a backlog is read once and in order, though one mail fails to be stored at first', async (context) => {
  const { deliver, listen, texts, channel, inbox, wire } = await onDovecot(context, { poll_seconds: 0.1 });
  await listen();
  await channel.stop?.();
  const backlog = Array.from({ length: 25 }, (_, index) => `mail ${index}`);
  for (const text of backlog) await deliver(rawMail(text));
  inbox.allows = () => {
    if (inbox.received.length === 11) throw new Error('The store is down');
    return true;
  };
  await listen();
  wire.heard = '';
  await expect.poll(() => wire.heard).toMatch(/SEARCH[\s\S]*SEARCH/);
  expect([texts(), inbox.received.length]).toEqual([backlog, 26]);
});

test('when UIDs are given out again, new mail is read, and neither old nor answered mail is', async (context) => {
  const { deliver, listen, texts, channel, owner } = await onDovecot(context, { mailbox: 'Help' });
  const [old, answered] = [rawMail('old'), rawMail('answered')];
  await owner.mailboxCreate('Help');
  await deliver(old, [], 'Help');
  await listen();
  await deliver(answered, [], 'Help');
  await expect.poll(texts).toEqual(['answered']);
  await channel.stop?.();

  await owner.mailboxDelete('Help');
  await owner.mailboxCreate('Help');
  const ancient = rawMail('ancient', { Date: 'Mon, 1 Jan 2001 10:00:00 +0000' });
  for (const mail of [rawMail('new'), old, answered, ancient]) await deliver(mail, [], 'Help');
  await listen();
  expect(texts()).toEqual(['answered', 'new']);
});

test('of a mail that is too large, the text is read', async (context) => {
  const { deliver, listen, inbox } = await onDovecot(context);
  await listen();
  const head = rawMail('--cut\n\nthe film\n--cut\nContent-Type: video/mp4\n\n', {
    'Content-Type': 'multipart/mixed; boundary=cut',
  });
  await deliver(Buffer.from(head + `${'x'.repeat(998)}\r\n`.repeat(40_001)));
  await expect
    .poll(() => inbox.stored)
    .toMatchObject([{ text: 'Subject: Hello\n\nthe film', attachments: [{ name: 'The attachments' }] }]);
});

test.for([
  [{ tls: undefined }, /imap\.tls/, false],
  [{ mailbox: 'Nowhere' }, /imap\.mailbox/, true],
  [{ password: 'wrong' }, /imap\.password/, false],
] as const)('with %o it is down and names the setting', async ([imap, fix, sendsPassword], context) => {
  const { channel, wire } = await onDovecot(context, imap);
  await channel.start?.();
  await expect.poll(channel.health).toEqual({ status: 'down', detail: expect.stringMatching(fix) });
  const login = Buffer.from(`\0mandy@example.com\0${MAIL_PASSWORD}`).toString('base64');
  expect(wire.heard.includes(login)).toBe(sendsPassword);
});
