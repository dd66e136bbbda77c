import type { Json, JsonObject } from './json.ts';
import type { Lifecycle, PluginContext } from './plugin.ts';
import type { Settings } from './settings.ts';
import type { SocketHandler } from './socket.ts';
import type { Tool, ToolContext } from './tool.ts';

export interface Sender {
  /** The platform's lasting id for the person. */
  id: string;
  name?: string;
  /** The platform has proved who this is. An address that anyone can put on a message is not proof. */
  verified?: boolean;
}

/** A file that came with a message: its bytes, or what `fetchAttachment` needs to get them once the turn starts. */
export type Attachment = { name: string; mediaType: string; sizeBytes?: number } & (
  | { data: Uint8Array }
  | { reference: Json }
);

/** A place on the platform. `ReplyTo` is the channel's own: the gateway stores it and hands it back with each send. */
export interface Destination<ReplyTo = JsonObject> {
  /** The channel's key for the conversation. Messages with the same key share a history. */
  conversation: string;
  replyTo: ReplyTo;
  /** Several people can write here, so the model is told who said what. */
  shared?: boolean;
}

export interface InboundMessage<ReplyTo = JsonObject> extends Destination<ReplyTo> {
  /** The platform's id for the message. A second message with the same id is a duplicate. */
  id: string;
  sender: Sender;
  text: string;
  attachments?: Attachment[];
  /** Ids beside the sender's own that an `allow` list may name: a room, a role, a workspace. */
  groups?: string[];
  /** The platform's clock, which orders messages that arrive out of turn. */
  sentAt?: Date;
  /** Not addressed to the assistant, so taken only in a conversation that it has already joined. */
  overheard?: boolean;
}

/** Every one of these is final, so acknowledge the message. */
export type Receipt = 'stored' | 'duplicate' | 'refused' | 'ignored';

export interface ChannelContext<S = Settings, ReplyTo = JsonObject> extends PluginContext<S> {
  assistant: { id: string; name: string };
  /** The public address under which the channel's `routes` are served, with no slash at the end. */
  webhookUrl: string;
  /**
   * Stores a message. Acknowledge it to the platform only after this resolves; if it rejects, have the platform retry.
   * Messages of one conversation are stored in the order of the calls.
   */
  receive(message: InboundMessage<ReplyTo>): Promise<Receipt>;
  /** Whether the `allow` list admits a sender. `receive` checks too: this is for acting on the answer beforehand. */
  allows(sender: Sender, groups?: string[]): boolean;
  /** Records, for admins, that the channel itself turned a sender away. The reason follows the sender: "is a mailing list". */
  refuse(sender: Sender, reason: string): Promise<void>;
  /** Sets aside a reply that the platform took and later could not deliver. */
  reportUndelivered(partKey: string, reason: string): Promise<void>;
  /**
   * The person has cut off the latest answer that went to this place. Its model call is aborted, wherever it runs, and
   * the history keeps only `heard` of it. For a `live` channel. Await it before passing on what they said next.
   */
  interrupt(place: Destination<ReplyTo>, heard: string): Promise<void>;
}

export interface WebhookRequest {
  method: string;
  /** Names are in lower case. */
  headers: Readonly<Record<string, string | undefined>>;
  /** As it was sent, without the `?`. */
  query: string;
  body: Buffer;
}

export interface WebhookResponse {
  status: number;
  headers?: Record<string, string>;
  body?: string;
  /** With the status 101: takes the request as a WebSocket. One that did not ask to be gets 426. */
  socket?: SocketHandler;
}

export interface WebhookRoute {
  /** 1 MB when left out. A larger body gets 413. */
  maxBodyBytes?: number;
  /** Verifies and handles a request. If it throws, the platform gets 503. */
  handle(request: WebhookRequest): Promise<WebhookResponse>;
}

export interface OutboundFile {
  name: string;
  mediaType: string;
  data: Uint8Array;
}

/** One message on the platform: one of the parts that `format` made. */
export interface OutboundPart<ReplyTo = JsonObject> {
  /** The same on every attempt at this part. Put it where the platform can deduplicate by it or `findSent` can see it. */
  key: string;
  text: string;
  replyTo: ReplyTo;
  /** No attempt at this part was made before this time. */
  createdAt: Date;
  /** Only on a reply's last part, and only for a channel that `sendsFiles`. */
  files?: OutboundFile[];
}

/** Follows an answer as it is written. */
export interface TextStream {
  write(text: string): void;
  /** What has been written so far is not part of the answer: a tool was called after it, or the model failed. */
  reset(): void;
}

/** A tool that the model has in one channel's conversations. */
export interface ChannelTool<ReplyTo = JsonObject> extends Omit<Tool, 'run' | 'configSchema' | 'confirm'> {
  run(input: JsonObject, context: ToolContext & { replyTo: ReplyTo }): ReturnType<Tool['run']>;
}

export interface ChannelHealth {
  status: 'connecting' | 'up' | 'down';
  /** What is wrong and how to mend it; or, when up, how the channel is connected. */
  detail?: string;
}

/**
 * One assistant on one platform. `start` is called only in processes that listen, so sending must not depend on it.
 * A failed send throws a SwitchboardError, `retryable` or not. The channel makes one attempt: the outbox does the rest.
 */
export interface Channel<ReplyTo = JsonObject> extends Lifecycle {
  health(): ChannelHealth;
  /** Markdown as one or more messages in the platform's own markup and within its limit. Always gives the same parts. */
  format(markdown: string): string[];
  /** Resolves to the platform's id for the message. */
  send(part: OutboundPart<ReplyTo>): Promise<string>;

  /** Added to the system prompt of this channel's conversations, to say how to write for it. */
  instructions?: string;
  /** Someone is on the line, so a turn never waits for a model: it moves on to the next, or apologises. */
  live?: boolean;
  /** Without this, a reply names its files and says that they could not be sent. */
  sendsFiles?: boolean;
  /** Served at `<webhookUrl>/<key>`. By convention messages come in at `inbound`. */
  routes?: Record<string, WebhookRoute>;
  /** After a send whose outcome is unknown: the message's id, if it did arrive. Without this it is sent again. */
  findSent?(part: OutboundPart<ReplyTo>): Promise<string | undefined>;
  /** Replaces a message's text. With this and `findSent`, a slow answer streams as a draft. */
  edit?(messageId: string, part: OutboundPart<ReplyTo>): Promise<void>;
  /** Takes an answer's text as the model writes it, in place of a draft. `send` still follows, with the whole of it. */
  stream?(replyTo: ReplyTo): TextStream | undefined;
  /** Shows that the assistant is at work, until `signal` aborts. Failures are the channel's to swallow. */
  showWorking?(replyTo: ReplyTo, signal: AbortSignal): void;
  /** Offered to the model in this channel's conversations, beside the assistant's own. */
  tools?: ChannelTool<ReplyTo>[];
  /** A tool, or a workflow's request, is about to run, and may be slow. */
  toolStarted?(replyTo: ReplyTo): void | Promise<void>;
  /** A turn is over, and each of its replies, if it has any, has been offered to `send` or waits in the outbox. */
  turnEnded?(replyTo: ReplyTo): void | Promise<void>;
  /** Whether nobody is there any more, as after a call. Replies are then closed out: neither sent nor set aside. */
  hasEnded?(replyTo: ReplyTo): Promise<boolean>;
  /** Gets the bytes behind an attachment's `reference`, or throws `too_large` past `maxBytes`. */
  fetchAttachment?(reference: Json, options: { maxBytes: number; signal: AbortSignal }): Promise<Uint8Array>;
  /** The name of a sender whose messages carry none. */
  senderName?(senderId: string): Promise<string | undefined>;
  /** Where a message goes that is sent unprompted to an address, such as a sender's id. Throws if it is malformed. */
  destination?(address: string): Destination<ReplyTo>;
}

/** The default export of `channel.ts`. */
export function defineChannel<S = Settings, ReplyTo = JsonObject>(
  create: (context: ChannelContext<S, ReplyTo>) => Channel<ReplyTo>,
): typeof create {
  return create;
}
