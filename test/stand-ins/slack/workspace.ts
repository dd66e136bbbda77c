export const BOT_USER = 'U0BOT';
export const TEAM = 'T0TEAM';
export const BOT_TOKEN = 'xoxb-stand-in-bot';
export const APP_TOKEN = 'xapp-stand-in-app';
export const SIGNING_SECRET = 'stand-in-signing-secret';

export interface StoredMessage {
  channel: string;
  ts: string;
  threadTs?: string | undefined;
  user: string;
  text: string;
  metadata?: unknown;
  /** Every text that the message has had, oldest first. */
  versions: string[];
}

export interface SlackFile {
  id: string;
  name: string;
  mimetype: string;
  size: number;
  url_private: string;
}

/** What the workspace holds. Tests may change any of it. */
export class Workspace {
  /** Everybody's messages, oldest first. */
  readonly history: StoredMessage[] = [];
  /** The channels that the bot is in. Delivering an event from a channel adds it. */
  readonly channels = new Set(['C0GENERAL']);
  readonly names = new Map([
    ['U0ALICE', 'Alice'],
    ['U0BOB', 'Bob'],
  ]);
  readonly files = new Map<string, { file: SlackFile; data: Buffer; redirectTo?: string | undefined }>();
  /** The bot's reactions, as `<channel>:<ts>:<name>`. */
  readonly reactions = new Set<string>();
  /** Thread statuses on show, by `<channel>:<thread ts>`. */
  readonly statuses = new Map<string, string>();
  readonly scopes = new Set([
    'app_mentions:read',
    'groups:history',
    'mpim:history',
    'chat:write',
    'channels:history',
    'im:history',
    'im:write',
    'files:read',
    'reactions:write',
    'users:read',
  ]);
  /** The most messages on a page of history, whatever the caller asks for. */
  pageSize = 100;
  #lastMicros = 0;

  /** A message id: the time, and never the same twice. */
  nextTs(): string {
    this.#lastMicros = Math.max(this.#lastMicros + 1, Date.now() * 1000);
    return String(this.#lastMicros).replace(/\d{6}$/, '.$&');
  }

  openDm(user: string): string {
    const channel = `D${user.slice(1)}`;
    this.channels.add(channel);
    return channel;
  }

  find(channel: string | undefined, ts: string | undefined): StoredMessage | undefined {
    return this.history.find((message) => message.channel === channel && message.ts === ts);
  }
}
