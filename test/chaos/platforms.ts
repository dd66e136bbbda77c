import { MANDY, postMail, rawMail, TOKEN } from '../email-channel.ts';
import { POST, startDiscord } from '../stand-ins/discord.ts';
import type { Fault } from '../stand-ins/faults.ts';
import { startSlack } from '../stand-ins/slack.ts';
import { startSmtp } from '../stand-ins/smtp.ts';
import { startTwilio } from '../stand-ins/twilio.ts';
import type { Post } from './evidence.ts';

export const PUBLIC_URL = 'https://chaos.invalid';
export const SEND_FAULTS = ['fails', 'hangs', 'rate-limits', 'accepts without answering'] as const;
export type SendFault = (typeof SEND_FAULTS)[number];

/** One try at handing a message to the gateway at this address. Resolves to whether it was acknowledged. */
export type Delivery = (gateway: string, retry: number) => Promise<boolean>;

/** A stand-in as the run uses it. It serves an assistant that has its channel's name. */
export interface Platform {
  channel: string;
  settings: object;
  /** Its own schedule for a delivery that fails, with minutes made seconds. */
  retryWaitsMs: number[];
  /** A person's conversation, by the platform's name for it. A `write` that gives no delivery needs none. */
  open(person: number): { conversation: string; write(text: string): Delivery | undefined };
  /** Makes the next send go wrong, and resolves when one has. */
  spoilSend(how: SendFault): Promise<void>;
  /** `at` is given where a send has no idempotency key. */
  posts(): (Post & { at?: number })[];
  close(): unknown;
}

const webhook = (origin: string, channel: string) => `${origin}/webhooks/channels/${channel}/${channel}/inbound`;

/** With `longHangs`, a send that gets no answer is left to the channel's own timeout, of up to 30 s. */
export function startPlatforms(longHangs: boolean): Promise<Platform[]> {
  const faults: Record<SendFault, Fault> = {
    fails: { status: 503 },
    hangs: longHangs ? { connection: 'hang' } : { delayMs: 1500, connection: 'drop' },
    'rate-limits': { status: 429 },
    'accepts without answering': { accept: true, connection: longHangs ? 'hang' : 'drop' },
  };
  const spoiler: Spoiler = (fail) => (how) => new Promise((onStrike) => fail({ ...faults[how], times: 1, onStrike }));
  return Promise.all([slack(spoiler), discord(spoiler), email(), sms(spoiler)]);
}

type Spoiler = (fail: (fault: Fault) => unknown) => Platform['spoilSend'];

async function slack(spoiler: Spoiler): Promise<Platform> {
  const server = await startSlack();
  return {
    channel: 'slack',
    settings: server.settings('events'),
    retryWaitsMs: [0, 1000, 5000],
    open: (person) => ({
      conversation: server.workspace.openDm(`U${person}`),
      write(text) {
        const event = server.dm(text, { user: `U${person}` });
        return async (gateway, retry) => {
          server.eventsUrl = webhook(gateway, 'slack');
          return (await server.deliver(event, { retry, ackTimeoutMs: 3000 })) === 200;
        };
      },
    }),
    spoilSend: spoiler((fault) => server.fail('chat.postMessage', fault)),
    posts: () => server.messages.map(({ channel, text, ts }) => ({ conversation: channel, text, at: +ts * 1000 })),
    close: server.close,
  };
}

/** Discord takes no acknowledgement and never retries, so every message counts as acknowledged once it is written. */
async function discord(spoiler: Spoiler): Promise<Platform> {
  const server = await startDiscord();
  let opened = 0;
  return {
    channel: 'discord',
    settings: { ...server.settings, allow: 'everyone' },
    retryWaitsMs: [],
    open(person) {
      const user = `91${String(person).padStart(16, '0')}`;
      const isDm = opened++ % 2 === 0;
      const channel = isDm ? server.world.openDm(user).id : server.thread();
      return {
        conversation: channel,
        write: (text) => void (isDm ? server.dm : server.mention)(text, { user, channel }),
      };
    },
    spoilSend: spoiler((fault) => server.fail(POST, fault)),
    posts: () => server.messages().map(({ channel_id, content }) => ({ conversation: channel_id, text: content })),
    close: server.close,
  };
}

async function email(): Promise<Platform> {
  const server = await startSmtp();
  const faults = { fails: 451, hangs: 'hang', 'rate-limits': 450, 'accepts without answering': 'accept' } as const;
  const smtp = { ...server.settings, timeout_seconds: 2 };
  return {
    channel: 'email',
    settings: { address: MANDY, allow: 'everyone', smtp, inbound_token: TOKEN, replies_per_hour: 1_000_000 },
    retryWaitsMs: Array(60).fill(1000),
    open: (person) => ({
      conversation: `p${person}@example.com`,
      write(text) {
        const mail = rawMail(text, { From: `p${person}@example.com`, References: `<thread-${person}@example.com>` });
        return async (gateway) => /^(stored|duplicate)$/.test(await postMail(webhook(gateway, 'email'), mail));
      },
    }),
    spoilSend: (how) => new Promise((struck) => server.failNext(faults[how], struck)),
    posts: () =>
      server.mails.map(({ recipients, text = '', messageId }) => ({
        conversation: recipients.join(),
        text: text.trim(),
        mailId: messageId,
      })),
    close: server.close,
  };
}

async function sms(spoiler: Spoiler): Promise<Platform> {
  const server = await startTwilio();
  let written = 0;
  return {
    channel: 'sms',
    settings: { ...server.settings, allow: 'everyone' },
    retryWaitsMs: [0, 1000, 3000],
    open(person) {
      const From = `+1555${String(person + 2_000_000)}`;
      return {
        conversation: From,
        write(text) {
          const MessageSid = `SM${String(++written).padStart(32, '0')}`;
          return async (gateway) => {
            server.reach = (url) => url.replace(PUBLIC_URL, gateway);
            return (await server.text(webhook(PUBLIC_URL, 'sms'), text, { From, MessageSid })).status === 200;
          };
        },
      };
    },
    spoilSend: spoiler((fault) => server.fail('send', fault)),
    posts: () =>
      server.messages.map(({ to, body, date_created }) => ({
        conversation: to,
        text: body,
        at: Date.parse(date_created),
      })),
    close: server.close,
  };
}
