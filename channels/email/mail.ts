import { createHash } from 'node:crypto';
import { compile } from 'html-to-text';
import PostalMime, { addressParser, type Email } from 'postal-mime';
import type { Attachment } from 'switchboard/sdk';
import { digest } from './digest.ts';
import { oneLine } from './one-line.ts';

export const MAX_MAIL_BYTES = 40_000_000;
/** Well over what a message may hold once its history is removed. */
const MAX_BODY_LENGTH = 1_000_000;
const MAX_TAGS = 30_000;
const MAX_REFERENCES = 20;
const MAX_ATTACHMENTS = 50;
const MAX_ENCLOSED_DEPTH = 2;

const MESSAGE_ID = /<[!-;=?-~]{1,500}>/g;
const SIGNATURE_TYPE = /^application\/(?:x-)?(?:pkcs7|pgp)-signature$/;

export interface Mail {
  /** The same for two deliveries of one mail. A Message-ID alone can be missing, reused or copied. */
  id: string;
  /** Everyone whom a From header names. Addresses are in lower case. */
  authors: { address: string; name: string }[];
  subject: string;
  messageId: string | undefined;
  /** The mails that this one follows: the first of the thread, then the latest ones, its parent last. */
  references: string[];
  body: string;
  attachments: Attachment[];
  /** The values of a header, topmost first. Names are in lower case. */
  headers(name: string): string[];
}

const htmlToText = compile({
  wordwrap: false,
  limits: { maxDepth: 100 },
  selectors: [
    { selector: 'a', options: { hideLinkHrefIfSameAsText: true, linkBrackets: ['<', '>'] } },
    { selector: 'a[href^="mailto:"]', format: 'inline' },
    ...['img', 'title', 'style', 'script'].map((selector) => ({ selector, format: 'skip' })),
    ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, options: { uppercase: false } })),
    { selector: 'tr', format: 'block', options: { leadingLineBreaks: 1, trailingLineBreaks: 1 } },
    ...['td', 'th'].map((selector) => ({ selector, format: 'inlineSurround', options: { suffix: ' ' } })),
  ],
});

/** Throws if the message is past the parser's limits on nesting, parts or the size of its headers. */
export async function parseMail(source: Buffer, depth = 0): Promise<Mail> {
  const email = await PostalMime.parse(asSent(source), {
    forceRfc822Attachments: true,
    maxNestingDepth: 50,
    maxHeadersSize: 500_000,
    maxPartCount: 1000,
  });
  const headers = (name: string) => email.headers.filter(({ key }) => key === name).map(({ value }) => value);
  const named = headers('from')
    .flatMap((value) => addressParser(value, { flatten: true }))
    .flatMap(({ address, name }) => (address ? { address: address.toLowerCase(), name: oneLine(name, 200) } : []));
  // Bounces often come from a bare name.
  const authors = named.length > 0 ? named : headers('from').map((name) => ({ address: oneLine(name, 200), name: '' }));
  const subject = oneLine(email.subject ?? '', 1000);
  const [messageId] = idsIn(email.messageId);
  const references = [...new Set([...idsIn(email.references), ...idsIn(email.inReplyTo)])];
  const body = bodyOf(email);
  const files = email.attachments.map(({ content }) => fingerprint(bytesOf(content)));

  return {
    id: messageId ? digest(authors, messageId, headers('date'), subject, body, files) : fingerprint(source),
    authors,
    subject,
    messageId,
    references: references.toSpliced(1, Math.max(0, references.length - MAX_REFERENCES)),
    body,
    attachments: await attachmentsOf(email, depth),
    headers,
  };
}

/** Undoes what an editor may do to a saved mail: a byte-order mark, and lines that end in a bare CR. */
function asSent(source: Buffer): Uint8Array {
  const bytes = source.subarray(source.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  return bytes.includes('\n') ? bytes : bytes.map((byte) => (byte === 0x0d ? 0x0a : byte));
}

const idsIn = (header = ''): string[] => header.match(MESSAGE_ID) ?? [];
const fingerprint = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');
const bytesOf = (content: ArrayBuffer | Uint8Array | string) =>
  typeof content === 'string' ? Buffer.from(content) : new Uint8Array(content);

/** The time that HTML takes grows with the square of its nesting, which the number of tags bounds. */
function affordable(html: string): string {
  const withoutPictures = html.replace(/\bdata:image\/[^"'\s)]+/g, '');
  return withoutPictures
    .slice(0, MAX_BODY_LENGTH)
    .split('<', MAX_TAGS + 1)
    .join('<');
}

function bodyOf({ text, html = '' }: Email): string {
  const body = text?.trim() ? text : htmlToText(affordable(html));
  return body
    .slice(0, MAX_BODY_LENGTH)
    .replace(/\r\n?/g, '\n')
    .replace(/[\0\uFEFF]/g, '')
    .replaceAll('\u00A0', ' ')
    .toWellFormed();
}

/** Pictures in the body come last, so that a signature's logos never crowd out a file. */
async function attachmentsOf({ attachments }: Email, depth: number): Promise<Attachment[]> {
  const wanted = attachments
    .filter(({ mimeType }) => !SIGNATURE_TYPE.test(mimeType))
    .toSorted((a, b) => Number(a.related ?? false) - Number(b.related ?? false))
    .slice(0, MAX_ATTACHMENTS);
  const files: Attachment[] = [];
  for (const { filename, mimeType, content } of wanted) {
    const name = oneLine(filename ?? '', 200) || 'unnamed';
    const data = bytesOf(content);
    const isMail = depth < MAX_ENCLOSED_DEPTH && (mimeType === 'message/rfc822' || /\.eml$/i.test(name));
    const enclosed = isMail && (await parseMail(Buffer.from(data), depth + 1).catch(() => undefined));
    if (enclosed) files.push({ name, mediaType: 'text/plain', data: transcribe(enclosed) }, ...enclosed.attachments);
    else files.push({ name, mediaType: oneLine(mimeType, 200), data });
  }
  return files.slice(0, MAX_ATTACHMENTS);
}

function transcribe({ authors, headers, subject, body }: Mail): Buffer {
  const from = authors.map(({ name, address }) => `${name} <${address}>`.trim()).join(', ');
  return Buffer.from(`From: ${from}\nDate: ${headers('date')[0] ?? ''}\nSubject: ${subject}\n\n${body}`);
}
