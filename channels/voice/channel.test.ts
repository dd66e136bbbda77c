import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { signature } from '../../test/stand-ins/twilio/webhooks.ts';
import { ALICE } from '../../test/stand-ins/twilio.ts';
import { VOICE_DEFAULTS, voiceChannel } from '../../test/twilio-channels.ts';

const { greeting, filler, silence_prompt, repeat_prompt, goodbye } = VOICE_DEFAULTS;

/** A call in which the caller has asked something. */
async function asked(settings: Parameters<typeof voiceChannel>[0]) {
  const scene = await voiceChannel(settings);
  const call = await scene.twilio.call(scene.url);
  await call.say('a question');
  await expect.poll(scene.stored).toHaveLength(1);
  return { ...scene, call, replyTo: scene.host.inbox.stored[0].replyTo };
}

describe.each(['relay', 'gather'] as const)('by %s', (mode) => {
  it('greets in the set voice, takes keypad digits as one message, and rejects a caller who is not allowed', async () => {
    const settings = { mode, greeting: 'Tom & "Jerry" <here>', voice: 'Amy', language: 'en-GB' };
    const { twilio, host, url } = await voiceChannel(settings);
    const call = await twilio.call(url);
    await call.press('1234#');
    await expect.poll(() => host.inbox.stored).toMatchObject([{ text: '1234', conversation: call.sid }]);
    expect([call.heard[0], host.inbox.stored[0].sender]).toEqual([settings.greeting, { id: ALICE }]);
    expect(call.verbs[0].children[0].attributes).toMatchObject({ voice: 'Amy', language: 'en-GB' });

    host.inbox.allows = () => false;
    expect((await twilio.call(url)).outcome).toBe('rejected');
    expect(host.inbox.refusals).toHaveLength(1);
  });

  it('covers a slow tool with the filler, says a part that is sent twice once, and knows when the call is over', async () => {
    const { channel, call, replyTo } = await asked({ mode });
    await channel.toolStarted?.(replyTo);
    await expect.poll(() => call.heard).toEqual([greeting, filler]);
    for (const key of ['a', 'a', 'b']) await channel.send({ key, text: `Part ${key}`, replyTo, createdAt: new Date() });
    await channel.turnEnded?.(replyTo);
    await expect.poll(() => call.heard).toEqual([greeting, filler, 'Part a', 'Part b']);

    expect(await channel.hasEnded?.(replyTo)).toBe(false);
    await call.hangUp();
    expect(await channel.hasEnded?.(replyTo)).toBe(true);
  });

  it('asks once after a silence, and then says goodbye', async () => {
    const { twilio, url } = await voiceChannel({ mode, silence_seconds: 1 });
    const call = await twilio.call(url);
    await call.staySilent();
    await call.staySilent();
    await expect.poll(() => call.outcome).toBe('hung up');
    expect(call.heard).toEqual([greeting, silence_prompt, goodbye]);
  });

  it('ends a call that has lasted too long', async () => {
    const { twilio, url } = await voiceChannel({ mode, max_call_minutes: 0.01, silence_seconds: 600 });
    const call = await twilio.call(url);
    await call.say('a question');
    await expect.poll(() => call.outcome).toBe('hung up');
    expect(call.heard.at(-1)).toBe(goodbye);
  });
});

describe('by relay', () => {
  it('takes a socket only if it is signed for its ws address, and a ticket only once', async () => {
    const { twilio, host, url } = await voiceChannel();
    const call = await twilio.call(url);
    await call.say('a question');
    await expect.poll(() => host.inbox.stored).toHaveLength(1);
    const [{ attributes, children }] = call.verbs[0].children;
    const open = (signedFor: string) =>
      new WebSocket(attributes.url, { headers: { 'x-twilio-signature': signature(signedFor) } });
    await expect(once(open(`${host.webhookUrl}/relay`), 'open')).rejects.toThrow('403');

    const replay = open(attributes.url);
    await once(replay, 'open');
    replay.send(
      JSON.stringify({ type: 'setup', callSid: call.sid, customParameters: { ticket: children[0].attributes.value } }),
    );
    expect((await once(replay, 'close'))[0]).toBe(1008);
  });

  it('measures silence from the last activity, so a busy call outlasts it many times over', async () => {
    const { channel, host, call, stored } = await asked({ silence_seconds: 1 });
    for (let turn = 1; turn <= 3; turn++) {
      // Time itself is under test: each turn takes longer than the silence that is allowed.
      await sleep(1100);
      await channel.turnEnded?.(host.inbox.stored[turn - 1].replyTo);
      await call.say('and another');
      await expect.poll(stored).toHaveLength(turn + 1);
    }
    expect(call.outcome).toBeUndefined();
    expect(call.heard).not.toContain(goodbye);
  });

  it('sends no more of an answer that was cut off, and does not take talk over a filler for that', async () => {
    const { channel, host, call, replyTo } = await asked({});
    await channel.toolStarted?.(replyTo);
    await expect.poll(() => call.heard).toContain(filler);
    call.interrupt('One');
    call.socket?.send('not JSON');
    await call.say('take your time');
    await expect.poll(() => host.inbox.stored).toHaveLength(2);

    const stream = channel.stream?.(replyTo);
    stream?.write('You have **ten** days ');
    await expect.poll(() => call.heard).toContain('You have ten days ');
    call.interrupt('You have');
    await expect.poll(() => host.interruptions).toEqual([{ replyTo, heard: 'You have' }]);
    stream?.write('left this year. ');
    await host.reply(channel, 'You have **ten** days left this year.', replyTo);
    await channel.turnEnded?.(replyTo);
    await host.reply(channel, 'Next.', host.inbox.stored[1].replyTo);
    await expect.poll(() => call.heard).toEqual([greeting, filler, 'You have ten days ', 'Next.']);
  });

  it('connects again when the socket breaks, and tells a sender when nobody holds the call', async () => {
    const { channel, host, call, replyTo } = await asked({});
    call.socket?.terminate();
    await expect.poll(() => call.heard).toEqual([greeting, repeat_prompt]);
    await call.say('a question');
    await expect.poll(() => host.inbox.stored).toHaveLength(2);
    await host.reply(channel, 'An answer', replyTo);
    await expect.poll(() => call.heard).toContain('An answer');
    await expect(host.reply(channel, 'Hello?', { call: 'CA0', utterance: '1' })).rejects.toMatchObject({
      code: 'not_connected',
      retryable: true,
    });
  });
});

it('by gather, answers Twilio in time however long the turn or the store takes', async () => {
  const { twilio, channel, host, url, call, replyTo } = await asked({ mode: 'gather' });
  const release = host.inbox.hold();
  const stuck = await twilio.call(url);
  await stuck.say('a question');
  await expect.poll(() => stuck.heard).toEqual([greeting, repeat_prompt]);
  release();

  await host.reply(channel, 'At last', replyTo);
  await channel.turnEnded?.(replyTo);
  await call.ready();
  expect([call.outcome, call.heard]).toEqual([undefined, [greeting, filler, 'At last']]);
});
