import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { type Answer, type Fault, Faults } from './faults.ts';
import { Call } from './twilio/call.ts';
import { ACCOUNT_SID, ALICE, AUTH_TOKEN, type Fields, OUR_NUMBER, postWebhook } from './twilio/webhooks.ts';

export type { Call };
export { ALICE, OUR_NUMBER };

export interface SentMessage {
  sid: string;
  to: string;
  from: string;
  body: string;
  status: string;
  date_created: string;
  statusCallback: string;
}

const ACCOUNT = `/2010-04-01/Accounts/${ACCOUNT_SID}`;
const AUTHORIZATION = `Basic ${btoa(`${ACCOUNT_SID}:${AUTH_TOKEN}`)}`;

const newSid = () => `SM${randomUUID().replaceAll('-', '')}`;
const refusal = (code: number | string, status = 400): Answer => ({
  status,
  body: { code: Number(code), message: 'Refused', status },
});

/**
 * Twilio on loopback: its REST API, and the phones at the other end.
 *
 *     const twilio = await startTwilio();      // channels: { voice: { ...twilio.settings, allow: 'everyone' } }
 *     const call = await twilio.call(gateway.webhook('voice'));
 *     await call.say('Hello');                 // then watch call.heard
 *     await twilio.text(gateway.webhook('sms'), 'Hello');   // then watch twilio.texts()
 */
export async function startTwilio() {
  const faults = new Faults();
  const calls: Call[] = [];

  function create({ To: to, From: from, Body: body = '', StatusCallback: statusCallback }: Fields): Answer {
    if (from?.replace('whatsapp:', '') !== OUR_NUMBER) return refusal(21606);
    if (to.startsWith('whatsapp:') !== from.startsWith('whatsapp:')) return refusal(21910);
    if (!body.trim()) return refusal(21602);
    if (body.length > 1600) return refusal(21617);
    if (twilio.blocked.has(to)) return refusal(21610);
    const message = {
      sid: newSid(),
      to,
      from,
      body,
      status: 'queued',
      date_created: new Date().toUTCString(),
      statusCallback,
    };
    twilio.messages.push(message);
    return { status: 201, body: message };
  }

  function list(query: URLSearchParams): Answer {
    const messages = twilio.messages.filter(({ to, from }) => to === query.get('To') && from === query.get('From'));
    return { body: { messages: messages.toReversed(), next_page_uri: null } };
  }

  /** The filter matches any part of a number. */
  function numbers(query: URLSearchParams): Answer {
    const found = OUR_NUMBER.includes(query.get('PhoneNumber') ?? '') ? [twilio.number] : [];
    return { body: { incoming_phone_numbers: found, next_page_uri: null } };
  }

  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '', 'http://twilio');
    const form = Object.fromEntries(new URLSearchParams(await readText(request)));
    const answer = (name: string, act: () => Answer) => faults.answer(name, response, act, refusal);
    const location = twilio.media.get(pathname);
    if (request.headers.authorization !== AUTHORIZATION) await answer('', () => refusal(20003, 401));
    else if (location) response.writeHead(307, { location }).end();
    else if (pathname === `${ACCOUNT}.json`) await answer('account', () => ({ body: { status: 'active' } }));
    else if (pathname === `${ACCOUNT}/IncomingPhoneNumbers.json`) await answer('numbers', () => numbers(searchParams));
    else if (pathname !== `${ACCOUNT}/Messages.json`) await answer('', () => refusal(20404, 404));
    else if (request.method === 'POST') await answer('send', () => create(form));
    else await answer('list', () => list(searchParams));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const api_url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const twilio = {
    /** For either channel. */
    settings: { account_sid: ACCOUNT_SID, auth_token: AUTH_TOKEN, phone_number: OUR_NUMBER, api_url },
    /** The account's one number, as it is set up in the console. */
    number: {
      phone_number: OUR_NUMBER,
      capabilities: { voice: true, sms: true, mms: true },
      voice_url: '',
      voice_method: 'POST',
      sms_url: '',
      sms_method: 'POST',
      status_callback: '',
    },
    messages: [] as SentMessage[],
    texts: () => twilio.messages.map(({ body }) => body),
    /** Numbers that Twilio holds to have opted out. */
    blocked: new Set<string>(),
    /** Paths of media, and where each redirects to. */
    media: new Map<string, string>(),
    /** Where a public address really leads. */
    reach: (url: string) => url,
    /** `error` is one of Twilio's codes. */
    fail: (request: 'send' | 'list' | 'account', fault: Fault) => faults.add(request, fault),

    /** Someone sends a message. Give `MessageSid` to deliver one again. */
    text(url: string, Body: string, { From = ALICE, ...more }: Fields = {}) {
      const To = From.startsWith('whatsapp:') ? `whatsapp:${OUR_NUMBER}` : OUR_NUMBER;
      return postWebhook(url, { MessageSid: newSid(), From, To, Body, NumMedia: '0', ...more }, twilio.reach);
    },

    report(message: SentMessage, MessageStatus: string, ErrorCode = '') {
      message.status = MessageStatus;
      return postWebhook(
        message.statusCallback,
        { MessageSid: message.sid, MessageStatus, ErrorCode, ErrorMessage: '' },
        twilio.reach,
      );
    },

    /** Someone calls. Resolves once they can speak, or have been turned away. */
    call(url: string, from = ALICE): Promise<Call> {
      const call = new Call(url, from, (address) => twilio.reach(address));
      calls.push(call);
      return call.ready();
    },

    close() {
      for (const call of calls) {
        call.outcome ??= 'caller left';
        call.socket?.terminate();
      }
      server.close().closeAllConnections();
    },
  };
  return twilio;
}
