import { createHmac } from 'node:crypto';

export const ACCOUNT_SID = `AC${'1'.repeat(32)}`;
export const AUTH_TOKEN = 'stand-in-twilio-token';
export const OUR_NUMBER = '+15550100000';
export const ALICE = '+15550100001';

export type Fields = Record<string, string>;

/** Where a public address really leads, as through a tunnel. */
export type Reach = (url: string) => string;

export function signature(url: string, fields: Fields = {}): string {
  const signed = Object.keys(fields)
    .sort()
    .reduce((text, name) => text + name + fields[name], url);
  return createHmac('sha1', AUTH_TOKEN).update(signed).digest('base64');
}

/** Like Twilio, it gives up after 15 s. */
export async function postWebhook(url: string, given: Fields, reach: Reach = (same) => same) {
  const fields = { AccountSid: ACCOUNT_SID, ...given };
  const response = await fetch(reach(url), {
    method: 'POST',
    headers: { 'x-twilio-signature': signature(url, fields) },
    body: new URLSearchParams(fields),
    signal: AbortSignal.timeout(15_000),
  });
  return { status: response.status, type: response.headers.get('content-type') ?? '', body: await response.text() };
}

export interface Element {
  name: string;
  attributes: Fields;
  children: Element[];
  text: string;
}

const ENTITIES: Fields = { amp: '&', lt: '<', gt: '>', quot: '"' };

function unescapeXml(text: string): string {
  if (/&(?!(amp|lt|gt|quot);)|[<>]/.test(text)) throw new Error(`12100: malformed XML near ${text}`);
  return text.replace(/&(\w+);/g, (_, name) => ENTITIES[name]);
}

/** The verbs of a TwiML response. Throws at what Twilio would end the call for. */
export function readTwiml({ status, type, body }: Awaited<ReturnType<typeof postWebhook>>): Element[] {
  if (status !== 200 || !type.startsWith('text/xml')) throw new Error(`11200: the webhook gave ${status} ${type}`);
  const open: Element[] = [{ name: '', attributes: {}, children: [], text: '' }];
  for (const [, closing, name, written, empty, text] of body
    .replace(/^<\?xml.*?\?>/, '')
    .matchAll(/<(\/?)(\w+)([^>]*?)(\/?)>|(<?[^<]+)/g)) {
    const parent = open[open.length - 1];
    if (text) parent.text += unescapeXml(text);
    else if (!closing) {
      const pairs = [...written.matchAll(/(\w+)="([^"]*)"/g)].map(([, key, value]) => [key, unescapeXml(value)]);
      const element = { name, attributes: Object.fromEntries(pairs), children: [], text: '' };
      parent.children.push(element);
      if (!empty) open.push(element);
    } else if (open.pop()?.name !== name) throw new Error(`12100: </${name}> closes nothing`);
  }
  return open[0].children[0].children;
}
