import { APP_TOKEN, BOT_TOKEN, BOT_USER, type StoredMessage, TEAM, type Workspace } from './workspace.ts';

export type Args = Record<string, string | undefined>;
type Method = (args: Args) => object;

class Refusal extends Error {
  readonly details: object;
  constructor(code: string, details: object = {}) {
    super(code);
    this.details = details;
  }
}

function refuse(code: string, details?: object): never {
  throw new Refusal(code, details);
}

function readMetadata(json: string | undefined): unknown {
  if (json === undefined) return undefined;
  const metadata = JSON.parse(json);
  const valid = /^\w+$/.test(metadata.event_type ?? '') && typeof metadata.event_payload === 'object';
  return valid ? metadata : refuse('invalid_metadata_format');
}

/** Answers Web API calls from a workspace, with the body that Slack would send. */
export function webApi(workspace: Workspace, socketUrl: () => string) {
  const needs = (scope: string) => workspace.scopes.has(scope) || refuse('missing_scope', { needed: scope });
  const joined = (channel = '') => (workspace.channels.has(channel) ? channel : refuse('channel_not_found'));
  const existing = (channel?: string, ts?: string) =>
    workspace.find(joined(channel), ts) ?? refuse('message_not_found');

  function page(args: Args, messages: StoredMessage[]) {
    needs(joined(args.channel).startsWith('D') ? 'im:history' : 'channels:history');
    const start = Number(args.cursor ?? 0);
    const end = start + Math.min(Number(args.limit ?? 100), workspace.pageSize);
    return {
      messages: messages.slice(start, end).map(({ ts, threadTs, user, text, metadata }) => ({
        type: 'message',
        ts,
        thread_ts: threadTs,
        user,
        text,
        ...(user === BOT_USER && { bot_id: 'B0BOT' }),
        ...(args.include_all_metadata === 'true' && { metadata }),
      })),
      has_more: end < messages.length,
      response_metadata: { next_cursor: end < messages.length ? String(end) : '' },
    };
  }

  const since = (args: Args) =>
    workspace.history.filter(({ channel, ts }) => channel === args.channel && Number(ts) > Number(args.oldest ?? 0));

  function reaction(args: Args): string {
    needs('reactions:write');
    return `${args.channel}:${existing(args.channel, args.timestamp).ts}:${args.name}`;
  }

  const methods: Record<string, Method> = {
    'apps.connections.open': () => ({ url: socketUrl() }),
    'auth.test': () => ({ user_id: BOT_USER, bot_id: 'B0BOT', user: 'assistant', team_id: TEAM, team: 'Stand-in' }),
    'chat.postMessage': (args) => {
      needs('chat:write');
      const channel = args.channel?.startsWith('U') ? workspace.openDm(args.channel) : joined(args.channel);
      const text = args.text?.trim() ? args.text.slice(0, 40_000) : refuse('no_text');
      const [ts, threadTs, metadata] = [workspace.nextTs(), args.thread_ts, readMetadata(args.metadata)];
      workspace.history.push({ channel, ts, threadTs, user: BOT_USER, text, metadata, versions: [text] });
      workspace.statuses.delete(`${channel}:${threadTs}`);
      return { channel, ts };
    },
    'chat.update': (args) => {
      needs('chat:write');
      const message = existing(args.channel, args.ts);
      const text = args.text?.trim() ? args.text : refuse('no_text');
      if (message.user !== BOT_USER) refuse('cant_update_message');
      if (text.length > 4000) refuse('msg_too_long');
      message.metadata = readMetadata(args.metadata) ?? message.metadata;
      message.text = text;
      message.versions.push(text);
      return { channel: message.channel, ts: message.ts };
    },
    'conversations.open': (args) => {
      needs('im:write');
      return { channel: { id: workspace.openDm(args.users ?? refuse('users_list_not_supplied')) } };
    },
    'conversations.history': (args) => {
      const topLevel = since(args).filter((message) => !message.threadTs);
      return page(args, topLevel.reverse());
    },
    'conversations.replies': (args) => {
      const parent = workspace.find(joined(args.channel), args.ts) ?? refuse('thread_not_found');
      return page(args, [parent, ...since(args).filter((message) => message.threadTs === parent.ts)]);
    },
    'assistant.threads.setStatus': (args) => {
      needs('chat:write');
      const thread = `${joined(args.channel_id)}:${args.thread_ts ?? refuse('invalid_thread_ts')}`;
      if (args.status) workspace.statuses.set(thread, args.status);
      else workspace.statuses.delete(thread);
      return {};
    },
    'reactions.add': (args) => {
      if (workspace.reactions.has(reaction(args))) refuse('already_reacted');
      workspace.reactions.add(reaction(args));
      return {};
    },
    'reactions.remove': (args) => (workspace.reactions.delete(reaction(args)) ? {} : refuse('no_reaction')),
    'users.info': ({ user = '' }) => {
      needs('users:read');
      const name = workspace.names.get(user) ?? refuse('user_not_found');
      return { user: { id: user, name: name.toLowerCase(), profile: { display_name: '', real_name: name } } };
    },
    'files.info': ({ file = '' }) => {
      needs('files:read');
      return { file: workspace.files.get(file)?.file ?? refuse('file_not_found') };
    },
  };

  return (method: string, token: string | undefined, args: Args): object => {
    try {
      const run = methods[method] ?? refuse('unknown_method');
      if (!token) refuse('not_authed');
      if (token !== BOT_TOKEN && token !== APP_TOKEN) refuse('invalid_auth');
      if ((token === APP_TOKEN) !== (method === 'apps.connections.open')) refuse('not_allowed_token_type');
      return { ok: true, ...run(args) };
    } catch (error) {
      if (error instanceof Refusal) return { ok: false, error: error.message, ...error.details };
      throw error;
    }
  };
}
