import { createHmac, randomUUID } from 'node:crypto';
import { BOT_USER, SIGNING_SECRET, type SlackFile, TEAM, type Workspace } from './workspace.ts';

export interface SlackEvent {
  type: string;
  channel: string;
  ts: string;
  user?: string;
  text?: string;
  thread_ts?: string;
  [field: string]: unknown;
}

export interface EventOptions {
  /** U0ALICE when left out. */
  user?: string;
  /** When left out, the user's DM or C0GENERAL. */
  channel?: string;
  threadTs?: string;
  files?: SlackFile[];
}

export interface DeliveryOptions {
  /** Marks the delivery as Slack's first, second or third retry. */
  retry?: number | boolean;
  badSignature?: boolean;
  signedAt?: Date;
  /** False leaves out the part of the envelope that names the bot. */
  authorizations?: boolean;
  /** How long to wait for an acknowledgement. 30,000 when left out. */
  ackTimeoutMs?: number;
}

/** Builders of events. Each gets a new `ts`; text is in Slack's markup. Nothing is sent until `deliver`. */
export function eventBuilders(workspace: Workspace) {
  function message(text: string, options: EventOptions = {}): SlackEvent {
    const { user = 'U0ALICE', channel = 'C0GENERAL', threadTs, files } = options;
    const ts = workspace.nextTs();
    return {
      type: 'message',
      channel,
      channel_type: channel.startsWith('D') ? 'im' : 'channel',
      user,
      team: TEAM,
      text,
      ts,
      event_ts: ts,
      ...(threadTs && { thread_ts: threadTs }),
      ...(files && { subtype: 'file_share', files }),
    };
  }

  return {
    /** A message in a channel. */
    message,
    dm: (text: string, options: EventOptions = {}) =>
      message(text, { channel: workspace.openDm(options.user ?? 'U0ALICE'), ...options }),
    /** An `app_mention`, with the bot's mention put ahead of the text. */
    mention(text: string, options?: EventOptions): SlackEvent {
      const { channel_type: _type, subtype: _subtype, ...event } = message(`<@${BOT_USER}> ${text}`, options);
      return { ...event, type: 'app_mention' };
    },
    /** The `message` event that Slack sends beside an `app_mention`. */
    twin: (mention: SlackEvent): SlackEvent => ({ ...mention, type: 'message', channel_type: 'channel' }),
    /** A message in the thread of an earlier event. */
    reply: (to: SlackEvent, text: string, options?: EventOptions) =>
      message(text, { channel: to.channel, threadTs: to.thread_ts ?? to.ts, ...options }),
  };
}

const eventIds = new WeakMap<SlackEvent, string>();

/** An event keeps its `event_id` however often it is delivered. */
export function envelope(event: SlackEvent, { authorizations = true }: DeliveryOptions): object {
  if (!eventIds.has(event)) eventIds.set(event, `Ev${randomUUID().slice(0, 8)}`);
  return {
    type: 'event_callback',
    team_id: TEAM,
    api_app_id: 'A0APP',
    event_id: eventIds.get(event),
    event_time: Math.floor(Number(event.ts)),
    event,
    ...(authorizations && { authorizations: [{ team_id: TEAM, user_id: BOT_USER, is_bot: true }] }),
  };
}

/** Posts a body as the Events API does. */
export function postSigned(url: string, payload: object, options: DeliveryOptions = {}): Promise<Response> {
  const body = JSON.stringify(payload);
  const timestamp = Math.floor((options.signedAt ?? new Date()).getTime() / 1000);
  const secret = options.badSignature ? 'another-secret' : SIGNING_SECRET;
  const retry = Number(options.retry ?? 0);
  return fetch(url, {
    method: 'POST',
    body,
    signal: AbortSignal.timeout(options.ackTimeoutMs ?? 30_000),
    headers: {
      'content-type': 'application/json',
      'x-slack-request-timestamp': String(timestamp),
      'x-slack-signature': `v0=${createHmac('sha256', secret).update(`v0:${timestamp}:${body}`).digest('hex')}`,
      ...(retry > 0 && { 'x-slack-retry-num': String(retry), 'x-slack-retry-reason': 'http_timeout' }),
    },
  });
}
