// The least that can be done: Bolt and the openai SDK, storing nothing.
import { App } from '@slack/bolt';
import OpenAI from 'openai';

const { WORLD, PORT, BOT_TOKEN, SIGNING_SECRET } = process.env;
const openai = new OpenAI({ baseURL: `${WORLD}/v1`, apiKey: 'unused' });
const app = new App({
  token: BOT_TOKEN,
  signingSecret: SIGNING_SECRET,
  clientOptions: { slackApiUrl: `${WORLD}/api/` },
});

app.message(async ({ message, say }) => {
  const { choices } = await openai.chat.completions.create({
    model: 'instant',
    messages: [{ role: 'user', content: message.text }],
  });
  await say(choices[0].message.content);
});
await app.start({ port: Number(PORT), host: '127.0.0.1' });
