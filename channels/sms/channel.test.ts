import { createEmulator } from 'emulate';
import { describeError } from 'switchboard/sdk';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ALICE, OUR_NUMBER } from '../../test/stand-ins/twilio.ts';
import { startWeb } from '../../test/stand-ins/web.ts';
import { smsChannel } from '../../test/twilio-channels.ts';
import manifest from './manifest.ts';

const BY_SMS = { person: ALICE, own: OUR_NUMBER };
const part = (key: string, text = 'Hello', replyTo = BY_SMS) => ({ key, text, replyTo, createdAt: new Date() });

it('refuses a request that is unsigned or malformed, and says what to check', async () => {
  const { twilio, host, url, stored } = await smsChannel();
  const body = new URLSearchParams({ MessageSid: 'SM1', From: ALICE, To: OUR_NUMBER, Body: 'hi' });
  expect((await fetch(url, { method: 'POST', body })).status).toBe(403);
  expect(host.logs.join()).toContain('Check server.public_url');
  expect(await twilio.text(url, 'hi', { MessageSid: '' })).toMatchObject({
    status: 400,
    body: 'Missing or malformed: MessageSid',
  });
  expect(stored()).toEqual([]);
});

it('does not send a part that was held up for so long that another worker may have sent it', async () => {
  const { twilio, channel } = await smsChannel();
  const sending = channel.send(part('a'));
  const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 8000);
  await expect(sending.finally(() => clock.mockRestore())).rejects.toMatchObject({ retryable: true });
  expect(twilio.texts()).toEqual([]);
  await channel.send(part('a'));
  expect(twilio.texts()).toEqual(['Hello']);
});

it('keeps opt-out words from the assistant, and lets a YES through from someone who has not opted out', async () => {
  const { twilio, host, channel, url, stored } = await smsChannel();
  for (const text of ['Yes', 'cancel my trip', ' Cancel ', 'hello?']) await twilio.text(url, text);
  expect(host.inbox.refusals.map(({ reason }) => reason)).toEqual(['has opted out', 'has opted out']);
  await expect(channel.send(part('a'))).rejects.toMatchObject({
    retryable: false,
    hint: expect.stringContaining('opted out'),
  });

  for (const _ of ['first', 'again']) await twilio.text(url, 'YES', { MessageSid: 'SM1' });
  await twilio.text(url, 'HELP', { OptOutType: 'HELP' });
  await twilio.text(url, 'YES', { OptOutType: 'START' });
  await channel.send(part('b'));
  expect([stored(), twilio.texts()]).toEqual([['Yes', 'cancel my trip', 'YES'], ['Hello']]);
});

it('learns of an opt-out from a refused send', async () => {
  const { twilio, channel, url, stored } = await smsChannel();
  twilio.blocked.add(ALICE);
  await expect(channel.send(part('a'))).rejects.toMatchObject({ retryable: false });
  await twilio.text(url, 'yes');
  expect(stored()).toEqual([]);
});

it('on WhatsApp, takes "cancel" as talk and confirms a STOP itself', async () => {
  const { twilio, url, stored } = await smsChannel();
  const From = 'whatsapp:US.13491208655302741918';
  await twilio.text(url, 'cancel', { From });
  await twilio.text(url, '', { From, Latitude: '51.5', Longitude: '-0.1' });
  expect((await twilio.text(url, 'stop', { From })).body).toContain('<Message>You will get no more');
  expect(stored()).toEqual(['cancel', 'Location: 51.5, -0.1']);
});

it('splits a WhatsApp reply of 1,700 characters, and fails one that is a day late for good, with the reason', async () => {
  const { twilio, host, channel, url } = await smsChannel();
  await twilio.text(url, 'hi', { From: `whatsapp:${ALICE}` });
  const [{ replyTo }] = host.inbox.stored;
  const long = Array.from({ length: 340 }, (_, index) => `w${index + 100}`).join(' ');
  await host.reply(channel, long, replyTo);
  expect([twilio.messages.length, twilio.texts().join(' ')]).toEqual([2, long]);

  await twilio.report(twilio.messages[0], 'delivered');
  await twilio.report(twilio.messages[1], 'undelivered', '63016');
  expect(host.undelivered).toEqual([{ partKey: expect.any(String), reason: expect.stringMatching(/63016.*24 hours/) }]);

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 24 * 3_600_000 });
  onTestFinished(() => void vi.useRealTimers());
  const error = await channel.send(part('late', 'Hello', replyTo)).catch((thrown) => thrown);
  expect([error.retryable, describeError(error)]).toEqual([false, expect.stringContaining('24 hours')]);
  expect(twilio.messages).toHaveLength(2);
});

it('finds a send whose answer was lost, and does not take an earlier message with the same words for it', async () => {
  const { twilio, channel } = await smsChannel();
  await channel.send(part('first'));
  twilio.fail('send', { connection: 'drop', times: 1 });
  await expect(channel.send(part('second'))).rejects.toMatchObject({ retryable: true });
  expect(await channel.findSent?.(part('second'))).toBeUndefined();
  twilio.fail('send', { connection: 'drop', accept: true, times: 1 });
  await expect(channel.send(part('second'))).rejects.toMatchObject({ retryable: true });
  expect(await channel.findSent?.(part('second'))).toBe(twilio.messages[1].sid);
});

it('fetches media within a limit, and gives the credentials to Twilio alone', async () => {
  const { twilio, host, channel, url } = await smsChannel();
  const store = await startWeb((_, response) => response.end('picture'));
  twilio.media.set('/Media/ME1', `${store.url}/file`);
  const reference = `${twilio.settings.api_url}/Media/ME1`;
  await twilio.text(url, '', { NumMedia: '1', MediaUrl0: reference, MediaContentType0: 'image/png' });
  expect(host.inbox.stored[0].attachments).toEqual([{ name: 'media-1.png', mediaType: 'image/png', reference }]);

  const get = async (from: string, maxBytes = 100) =>
    String(await channel.fetchAttachment?.(from, { maxBytes, signal: new AbortController().signal }));
  expect(await get(reference)).toBe('picture');
  await expect(get(reference, 3)).rejects.toMatchObject({ code: 'too_large' });
  await expect(get(store.url)).rejects.toMatchObject({ code: 'unsupported' });
  expect(store.requests.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
});

it('names a malformed number or address, and shows the real webhook URL in its setup docs', async () => {
  const { channel } = await smsChannel();
  expect(manifest.checkSettings({ account_sid: 'SK1', phone_number: '555 0100' }, {}).map(({ key }) => key)).toEqual([
    'phone_number',
    'account_sid',
  ]);
  expect(() => channel.destination?.('alice')).toThrow('not an address');
  expect(channel.destination?.(`whatsapp:${ALICE}`).replyTo.own).toBe(`whatsapp:${OUR_NUMBER}`);
  expect(
    manifest.setupDocs({ publicUrl: 'https://bots.example.com', assistant: { id: 'mandy', name: 'Mandy' } }),
  ).toContain('https://bots.example.com/webhooks/channels/sms/mandy/inbound');
});

it('receives, sends, finds and hears of a failure on a stand-in that was written independently', async () => {
  const { twilio, host, url } = await smsChannel();
  const { account_sid: sid, auth_token } = twilio.settings;
  const seed = {
    twilio: { account: { sid, auth_token }, phone_numbers: [{ phone_number: OUR_NUMBER, sms_url: url }] },
  };
  const emulator = await createEmulator({ service: 'twilio', port: 0, seed });
  onTestFinished(() => emulator.close());
  const api_url = emulator.url.replace('localhost', '127.0.0.1');
  const simulate = (what: string, fields: Record<string, string>) =>
    fetch(`${api_url}/_twilio/simulate/${what}`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`${sid}:${auth_token}`)}` },
      body: new URLSearchParams(fields),
    });
  const channel = await host.create({ ...twilio.settings, api_url });
  await channel.start?.();
  await expect.poll(() => channel.health().status).toBe('up');

  await simulate('inbound-message', { From: ALICE, To: OUR_NUMBER, Body: 'Grüße & more' });
  expect(host.inbox.stored).toMatchObject([{ text: 'Grüße & more', replyTo: BY_SMS }]);
  const MessageSid = await channel.send(part('key-0'));
  expect(await channel.findSent?.(part('key-0'))).toBe(MessageSid);
  await simulate('message-status', { MessageSid, Status: 'undelivered' });
  expect(host.undelivered).toMatchObject([{ partKey: 'key-0' }]);
});
