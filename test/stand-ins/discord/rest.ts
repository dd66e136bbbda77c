import type { Answer } from '../faults.ts';
import { BOT, BOT_TOKEN, type Message, SERVER, type World } from './world.ts';

export interface Body {
  content?: string;
  nonce?: string;
  enforce_nonce?: boolean;
  allowed_mentions?: { parse?: string[]; replied_user?: boolean };
  message_reference?: { message_id: string; fail_if_not_exists?: boolean };
  recipient_id?: string;
  flags?: number;
}

export interface Call {
  /** Such as `POST /channels/:id/messages`. */
  route: string;
  ids: string[];
  query: URLSearchParams;
  body: Body;
  files: { name: string; type: string; data: Uint8Array }[];
}

const REFUSALS: Record<string, [status: number, message: string]> = {
  0: [404, '404: Not Found'],
  10003: [404, 'Unknown Channel'],
  10004: [404, 'Unknown Guild'],
  10007: [404, 'Unknown Member'],
  10008: [404, 'Unknown Message'],
  40005: [413, 'Request entity too large'],
  50001: [403, 'Missing Access'],
  50005: [403, 'Cannot edit a message authored by another user'],
  50006: [400, 'Cannot send an empty message'],
  50007: [403, 'Cannot send messages to this user'],
  50013: [403, 'Missing Permissions'],
  50033: [400, 'Invalid Recipient(s)'],
  50035: [400, 'Invalid Form Body'],
  160002: [400, 'Cannot reply without permission to read message history'],
};

export function refusal(code: string | number): Answer {
  const [status, message] = REFUSALS[code] ?? [400, 'Refused'];
  return { status, body: { code: Number(code), message } };
}

class Refused extends Error {}

function refuse(code: number): never {
  throw new Refused(String(code));
}

/** Answers REST calls from a world, as Discord would. `announce` hears of each message that the bot posts. */
export function restApi(world: World, announce: (message: Message) => void) {
  const channel = (id = '') => world.channels.get(id) ?? refuse(10003);
  const messagesIn = (id?: string) => channel(id) && world.history.filter(({ channel_id }) => channel_id === id);
  const existing = ([channelId, id]: string[]) => messagesIn(channelId).find((one) => one.id === id) ?? refuse(10008);
  const fetched = (message: Message) => ({
    ...message,
    attachments: message.attachments.map((file) => world.signed(file)),
  });

  /** With no `allowed_mentions`, every mention pings, in an edit as in a post, and no backslash prevents it. */
  function checkContent({ content = '', allowed_mentions: allowed }: Body, hasFiles: boolean): string {
    if (content.length > 2000) refuse(50035);
    if (!content.trim() && !hasFiles) refuse(50006);
    const kinds = { everyone: /@(everyone|here)/g, users: /<@!?(\d+)>/g, roles: /<@&(\d+)>/g };
    for (const [kind, pattern] of Object.entries(kinds)) {
      if (allowed && !allowed.parse?.includes(kind)) continue;
      world.pinged.push(...[...content.matchAll(pattern)].map(([, whom]) => String(whom)));
    }
    return content.trim();
  }

  function post({ ids: [id = ''], body, files }: Call): object {
    const { nonce, message_reference: reference } = body;
    const answered = messagesIn(id).find((one) => one.id === reference?.message_id);
    if ((nonce?.length ?? 0) > 25 || files.length > 10) refuse(50035);
    if (files.some(({ data }) => data.length > 10 * 2 ** 20)) refuse(40005);
    if (reference && !world.canReadHistory) refuse(160002);
    if (reference && !answered && reference.fail_if_not_exists !== false) refuse(50035);
    const earlier = nonce && body.enforce_nonce && world.nonces.get(nonce);
    if (earlier) return { ...earlier, nonce };

    const content = checkContent(body, files.length > 0);
    if (answered && (body.allowed_mentions?.replied_user ?? !body.allowed_mentions)) {
      world.pinged.push(answered.author.id);
    }
    const attachments = files.map(({ name, type, data }) => world.upload(name, type, data));
    const message = world.add(id, BOT, content, { attachments, referenced_message: answered, flags: body.flags });
    world.versions.set(message.id, [content]);
    if (nonce) world.nonces.set(nonce, message);
    announce(message);
    return { ...message, nonce };
  }

  const routes: Record<string, (call: Call) => object | undefined> = {
    'GET /gateway/bot': () => ({
      url: world.origin.replace('http', 'ws'),
      shards: 1,
      session_start_limit: { total: 1000, remaining: world.loginsLeft, reset_after: 3_600_000, max_concurrency: 1 },
    }),
    'GET /applications/@me': () => ({ id: BOT, flags: world.messageContentIntent ? 1 << 19 : 0 }),
    'GET /users/@me': () => world.users[BOT],
    'POST /users/@me/channels': ({ body: { recipient_id: id = '' } }) =>
      world.users[id] ? world.openDm(id) : refuse(50033),
    'GET /guilds/:id/roles': ({ ids }) => (ids[0] === SERVER ? world.roles : refuse(10004)),
    'GET /guilds/:id/members/:id': ({ ids: [, id = ''] }) =>
      world.users[id] ? { user: world.users[id], roles: world.memberRoles[id] ?? [] } : refuse(10007),
    'GET /channels/:id': ({ ids }) => channel(ids[0]),
    'POST /channels/:id/typing': ({ ids }) => void channel(ids[0]),
    'POST /channels/:id/messages': post,
    'GET /channels/:id/messages/:id': ({ ids }) => fetched(existing(ids)),
    'GET /channels/:id/messages': ({ ids, query }) => {
      const [limit, before] = [Number(query.get('limit') ?? 50), query.get('before')];
      if (limit > 100 || query.has('after') || query.has('around')) refuse(50035);
      const older = messagesIn(ids[0]).filter(({ id }) => !before || BigInt(id) < BigInt(before));
      return world.canReadHistory ? older.slice(-limit).reverse().map(fetched) : [];
    },
    'PATCH /channels/:id/messages/:id': ({ ids, body }) => {
      const message = existing(ids);
      if (message.author.id !== BOT) refuse(50005);
      message.content = checkContent(body, message.attachments.length > 0);
      world.versions.get(message.id)?.push(message.content);
      return message;
    },
  };

  return (call: Call, authorization: string | undefined): Answer => {
    if (authorization !== `Bot ${BOT_TOKEN}`) return { status: 401, body: { code: 0, message: '401: Unauthorized' } };
    try {
      const body = (routes[call.route] ?? refuse(0))(call);
      return { status: body ? 200 : 204, body };
    } catch (error) {
      if (error instanceof Refused) return refusal(error.message);
      throw error;
    }
  };
}
