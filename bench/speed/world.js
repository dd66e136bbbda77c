// Slack and a model, on loopback and as quick as they can be. Each message carries a tag, which the model repeats.
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

export const SIGNING_SECRET = 'bench-signing-secret';
export const BOT_TOKEN = 'xoxb-bench-token';
const TAG = /tag\d+x/g;

export async function startWorld() {
  const waiting = new Map();
  const agent = new Agent({ keepAlive: true, timeout: 60_000 });
  let count = 0;

  async function complete({ messages, stream }, response) {
    const isSummary = messages[0].content.startsWith?.('Summarise');
    const tags = isSummary ? [] : (JSON.stringify(messages.at(-1)).match(TAG) ?? []);
    const delayMs = Math.max(0, ...tags.map((tag) => waiting.get(tag)?.modelMs ?? 0));
    if (delayMs) await sleep(delayMs);
    const message = { role: 'assistant', content: `Here is the answer to ${tags.join(' and ')}.` };
    const usage = { prompt_tokens: 20, completion_tokens: 8 };
    const choice = { index: 0, [stream ? 'delta' : 'message']: message, finish_reason: 'stop' };
    const body = JSON.stringify({ id: 'bench', model: 'instant', choices: [choice], usage });
    response.setHeader('content-type', stream ? 'text/event-stream' : 'application/json');
    response.end(stream ? `data: ${body}\n\ndata: [DONE]\n\n` : body);
  }

  const server = createServer(async (incoming, response) => {
    const body = await text(incoming).catch(() => undefined);
    if (body === undefined) return;
    if (incoming.url.endsWith('/chat/completions')) return complete(JSON.parse(body), response);
    if (incoming.url.endsWith('chat.postMessage')) for (const tag of body.match(TAG) ?? []) world.arrived(tag);
    const answer = {
      ts: '1.000001',
      user_id: 'UBOT',
      bot_id: 'BBOT',
      team_id: 'T1',
      user: { id: 'U1', name: 'someone' },
    };
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ ok: true, messages: [], ...answer }));
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');

  const world = {
    url: `http://127.0.0.1:${server.address().port}`,

    /** A new tag, and when it comes back. The model takes `modelMs` over it. */
    expect(modelMs = 0) {
      const tag = `tag${++count}x`;
      return { tag, answered: new Promise((resolve) => waiting.set(tag, { resolve, modelMs })) };
    },
    arrived(tag) {
      waiting.get(tag)?.resolve(performance.now());
      waiting.delete(tag);
    },

    /** Resolves to the status. */
    post(url, event) {
      const body = JSON.stringify(event);
      const timestamp = Math.floor(Date.now() / 1000);
      const headers = {
        'content-type': 'application/json',
        'x-slack-request-timestamp': timestamp,
        'x-slack-signature': `v0=${createHmac('sha256', SIGNING_SECRET).update(`v0:${timestamp}:${body}`).digest('hex')}`,
      };
      return new Promise((resolve, reject) => {
        request(url, { method: 'POST', agent, headers }, (answer) => resolve(answer.resume().statusCode))
          .on('error', reject)
          .end(body);
      });
    },

    /** Sends a signed DM, and gives the milliseconds until its ack and until its reply. */
    dm(url, user, modelMs) {
      const { tag, answered } = world.expect(modelMs);
      const ts = `${Math.floor(Date.now() / 1000)}.${String(count % 1e6).padStart(6, '0')}`;
      const message = { type: 'message', channel_type: 'im', channel: `D${user}`, user: `U${user}`, ts, team: 'T1' };
      const sentAt = performance.now();
      const acked = world.post(url, {
        type: 'event_callback',
        team_id: 'T1',
        event_id: tag,
        authorizations: [{ team_id: 'T1', user_id: 'UBOT', is_bot: true }],
        event: { ...message, text: `Please look into ${tag} for me` },
      });
      return {
        acked: acked.then((status) => {
          if (status !== 200) throw new Error(`${url} answered ${status}`);
          return performance.now() - sentAt;
        }),
        answered: answered.then((at) => at - sentAt),
      };
    },

    async turn(url, user, modelMs) {
      const { acked, answered } = world.dm(url, user, modelMs);
      await acked;
      return answered;
    },

    close() {
      agent.destroy();
      server.close();
      server.closeAllConnections();
    },
  };
  return world;
}
