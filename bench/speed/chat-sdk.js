// Vercel's Chat SDK, with its state in Redis.
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { createSlackAdapter } from '@chat-adapter/slack';
import { createRedisState } from '@chat-adapter/state-redis';
import { Chat } from 'chat';
import OpenAI from 'openai';

const { WORLD, PORT, BOT_TOKEN, SIGNING_SECRET, REDIS_URL } = process.env;
const openai = new OpenAI({ baseURL: `${WORLD}/v1`, apiKey: 'unused' });
const bot = new Chat({
  userName: 'bench',
  logger: 'error',
  // By default it drops a message that arrives while the last one's lock is still held.
  concurrency: 'concurrent',
  adapters: {
    slack: createSlackAdapter({ botToken: BOT_TOKEN, signingSecret: SIGNING_SECRET, apiUrl: `${WORLD}/api/` }),
  },
  state: createRedisState({ url: REDIS_URL }),
});

bot.onDirectMessage(async (thread, message) => {
  const { choices } = await openai.chat.completions.create({
    model: 'instant',
    messages: [{ role: 'user', content: message.text }],
  });
  await thread.post(choices[0].message.content);
});
await bot.initialize();

createServer(async (incoming, response) => {
  const { method, headers, url } = incoming;
  const answer = await bot.webhooks.slack(new Request(WORLD + url, { method, headers, body: await buffer(incoming) }));
  response.writeHead(answer.status).end(await answer.text());
}).listen(Number(PORT), '127.0.0.1');
