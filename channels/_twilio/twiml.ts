import type { WebhookResponse } from 'switchboard/sdk';

// The SDK's builders take only the voices and languages that its version lists, and these are an admin's to choose.

export interface Verb {
  xml: string;
}

type Attributes = Record<string, string | number | boolean | undefined>;

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const NOT_IN_XML = /[^\P{Cc}\t\n\r]|[\uFFFE\uFFFF]/gu;

const escapeXml = (text: string) =>
  text
    .toWellFormed()
    .replace(NOT_IN_XML, '')
    .replace(/[&<>"]/g, (character) => ENTITIES[character] ?? '');

/** One element. Strings are escaped, and attributes that are undefined are left out. */
export function verb(name: string, attributes: Attributes = {}, ...children: (Verb | string)[]): Verb {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escapeXml(String(value))}"`,
  );
  const inner = children.map((child) => (typeof child === 'string' ? escapeXml(child) : child.xml)).join('');
  return { xml: `<${name}${written.join('')}${inner ? `>${inner}</${name}>` : '/>'}` };
}

export const twiml = (...verbs: Verb[]): WebhookResponse => ({
  status: 200,
  headers: { 'content-type': 'text/xml; charset=utf-8' },
  body: `<?xml version="1.0" encoding="UTF-8"?>${verb('Response', {}, ...verbs).xml}`,
});
