// From a caller's last word to our first token, over ConversationRelay. The model answers at once.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import twilio from 'twilio';
import { WebSocket } from 'ws';
import { median, newUser, percentile, times } from './loads.js';
import { switchboard } from './subjects.js';

const SETTINGS = { account_sid: `AC${'0'.repeat(32)}`, auth_token: 'bench-auth-token', phone_number: '+15550100000' };
const PAUSE_MS = 100;

const signed = (url, fields) => ({
  'x-twilio-signature': twilio.getExpectedTwilioSignature(SETTINGS.auth_token, url, fields),
});

async function placeCall(origin) {
  const url = `${origin}/webhooks/channels/voice/bench/inbound`;
  const fields = { CallSid: 'CA1', From: '+15550100001', To: SETTINGS.phone_number };
  const answer = await fetch(url, { method: 'POST', headers: signed(url, fields), body: new URLSearchParams(fields) });
  const [, socketUrl, ticket] = /ConversationRelay url="([^"]+)".*value="([^"]+)"/s.exec(await answer.text());
  const socket = new WebSocket(socketUrl, { headers: signed(socketUrl, {}) });
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'setup', callSid: fields.CallSid, customParameters: { ticket } }));

  const next = (isIt) =>
    new Promise((resolve) => {
      const look = (data) => isIt(JSON.parse(data)) && socket.off('message', look) && resolve(performance.now());
      socket.on('message', look);
    });
  return {
    async say() {
      const [first, last] = [next(({ token }) => token?.startsWith('Here is')), next(({ last }) => last)];
      const spokeAt = performance.now();
      socket.send(JSON.stringify({ type: 'prompt', voicePrompt: 'What about this?', last: true }));
      const [heardAt] = await Promise.all([first, last]);
      await sleep(PAUSE_MS);
      return heardAt - spokeAt;
    },
    hangUp: () => socket.close(1000),
  };
}

export async function voice(world, whenDone) {
  const subject = await switchboard(world, { channels: { voice: { ...SETTINGS, allow: 'everyone' } } });
  whenDone(subject.remove);
  await subject.start();
  const call = await placeCall(subject.origin);
  whenDone(call.hangUp);
  const talk = async (goesOn) => {
    const delays = [];
    while (goesOn(delays.length)) delays.push(await call.say());
    return {
      'p50 ms': Math.round(median(delays)),
      'p95 ms': Math.round(percentile(delays, 0.95)),
      turns: delays.length,
    };
  };
  const quiet = await talk((count) => count < 100);

  // Far more conversations than there are slots, for a model that takes 2 s. The call goes on while 1,000 or more wait.
  let unanswered = 5000;
  for (let batch = 0; batch < 10; batch++) {
    const sent = times(500, () => world.dm(subject.url, newUser(), 2000));
    for (const { answered } of sent) void answered.then(() => unanswered--);
    await Promise.all(sent.map(({ acked }) => acked));
  }
  return { quiet, 'with a text backlog': await talk(() => unanswered > 1500) };
}
