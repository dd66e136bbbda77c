import { WebClient } from '@slack/web-api';
import { createEmulator } from 'emulate';
import { expect, it, onTestFinished } from 'vitest';
import { part, slackChannel } from '../../test/slack-channel.ts';

const token = 'xoxb-emulated';
const seed = {
  slack: {
    users: [{ name: 'mandy' }, { name: 'alice', real_name: 'Alice' }],
    tokens: [{ token, user: 'mandy', scopes: ['chat:write', 'im:history', 'im:write', 'users:read'] }],
  },
};

it('posts, edits and finds messages on a stand-in that was written independently', async () => {
  const emulator = await createEmulator({ service: 'slack', port: 0, seed });
  onTestFinished(() => emulator.close());
  const api_url = `${emulator.url.replace('localhost', '127.0.0.1')}/api`;
  const { channel } = await slackChannel({ bot_token: token, signing_secret: 'unused', api_url });
  const observer = new WebClient(token, { slackApiUrl: api_url });
  const alice = (await observer.users.list({})).members?.find(({ name }) => name === 'alice')?.id ?? '';

  await channel.start?.();
  await expect.poll(() => channel.health().status).toBe('up');
  expect(await channel.senderName?.(alice)).toMatch(/alice/i);

  const draft = part('draft', channel.destination?.(alice).replyTo);
  const ts = await channel.send(draft);
  await channel.edit?.(ts, { ...draft, text: 'final' });
  expect(await channel.findSent?.(draft)).toBe(ts);

  const dm = (await observer.conversations.open({ users: alice })).channel?.id ?? '';
  const reply = part('reply', { channel: dm, threadTs: ts });
  expect(await channel.findSent?.(reply)).toBeUndefined();
  const replyTs = await channel.send(reply);
  expect(await channel.findSent?.(reply)).toBe(replyTs);

  const thread = await observer.conversations.replies({ channel: dm, ts });
  expect(thread.messages?.map(({ text }) => text)).toEqual(['final', 'reply']);
  await expect(channel.send(part('hi', { channel: 'C0NOWHERE' }))).rejects.toMatchObject({ code: 'not_found' });
});
