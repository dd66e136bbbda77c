export const BOT_TOKEN = 'stand-in.discord.token';
export const BOT = '900000000000000001';
export const ALICE = '900000000000000002';
export const BOB = '900000000000000003';
export const OTHER_BOT = '900000000000000004';
export const SERVER = '800000000000000001';
export const CATEGORY = '800000000000000002';
export const GENERAL = '800000000000000003';
/** The role that Discord made for the bot. */
export const BOT_ROLE = '700000000000000001';
/** A role that Alice and the bot both hold. */
export const STAFF = '700000000000000002';

const EPOCH = 1_420_070_400_000;

export interface User {
  id: string;
  username: string;
  global_name?: string;
  bot?: boolean;
}

export interface Channel {
  id: string;
  /** 0 text, 1 DM, 4 category, 11 thread. */
  type: number;
  guild_id?: string;
  parent_id?: string;
  recipient?: string;
}

export interface DiscordFile {
  id: string;
  filename: string;
  content_type: string;
  size: number;
  url: string;
}

export interface Message {
  id: string;
  type: number;
  channel_id: string;
  author: User;
  content: string;
  mentions: User[];
  mention_roles: string[];
  mention_everyone: boolean;
  attachments: DiscordFile[];
  referenced_message?: Message;
  [field: string]: unknown;
}

/** What Discord holds. Tests may change any of it. */
export class World {
  /** Everybody's messages, oldest first. */
  readonly history: Message[] = [];
  readonly users: Record<string, User> = {
    [BOT]: { id: BOT, username: 'mandy', bot: true },
    [ALICE]: { id: ALICE, username: 'alice', global_name: 'Alice' },
    [BOB]: { id: BOB, username: 'bob' },
    [OTHER_BOT]: { id: OTHER_BOT, username: 'other', bot: true },
  };
  readonly roles = [{ id: SERVER }, { id: STAFF }, { id: BOT_ROLE, managed: true, tags: { bot_id: BOT } }];
  readonly memberRoles: Record<string, string[]> = { [ALICE]: [STAFF], [BOT]: [STAFF, BOT_ROLE] };
  readonly channels = new Map<string, Channel>([
    [CATEGORY, { id: CATEGORY, type: 4, guild_id: SERVER }],
    [GENERAL, { id: GENERAL, type: 0, guild_id: SERVER, parent_id: CATEGORY }],
  ]);
  readonly files = new Map<string, Buffer>();
  /** Every text that each of the bot's messages has had, oldest first. */
  readonly versions = new Map<string, string[]>();
  /** Clear this to let the few minutes pass for which a nonce holds. */
  readonly nonces = new Map<string, Message>();
  /** Whom the bot has notified: ids, `everyone` and `here`. */
  readonly pinged: string[] = [];
  /** Change this to let the signature of every file address run out. */
  signature = 'first';
  messageContentIntent = true;
  canReadHistory = true;
  loginsLeft = 1000;
  origin = '';
  #lastId = 0n;

  /** An id: the time, and never the same twice. */
  nextId(): string {
    const now = BigInt(Date.now() - EPOCH) << 22n;
    this.#lastId = now > this.#lastId ? now : this.#lastId + 1n;
    return String(this.#lastId);
  }

  openDm(recipient: string): Channel {
    const channel = { id: `6${recipient.slice(1)}`, type: 1, recipient };
    this.channels.set(channel.id, channel);
    return channel;
  }

  upload(filename: string, content_type: string, content: string | Uint8Array): DiscordFile {
    const [id, data] = [this.nextId(), Buffer.from(content)];
    this.files.set(id, data);
    return this.signed({ id, filename, content_type, size: data.length, url: '' });
  }

  signed(file: DiscordFile): DiscordFile {
    return { ...file, url: `${this.origin}/attachments/${file.id}?hm=${this.signature}` };
  }

  add(channelId: string, authorId: string, content: string, more: Partial<Message> = {}): Message {
    const ids = (pattern: RegExp) => [...content.matchAll(pattern)].map(([, id]) => String(id));
    const message = {
      id: this.nextId(),
      type: more.referenced_message ? 19 : 0,
      channel_id: channelId,
      author: this.users[authorId] ?? { id: authorId, username: 'stranger' },
      content: content.trim(),
      mentions: ids(/<@!?(\d+)>/g).flatMap((id) => this.users[id] ?? []),
      mention_roles: ids(/<@&(\d+)>/g),
      mention_everyone: /@(everyone|here)/.test(content),
      attachments: [],
      ...more,
    };
    this.history.push(message);
    return message;
  }
}
