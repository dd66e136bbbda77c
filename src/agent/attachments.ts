import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HeldConversation } from '../outbound/held-conversation.ts';
import { asSwitchboardError, SwitchboardError } from '../sdk/errors.ts';
import type { ImageMediaType } from '../sdk/messages.ts';
import { tag } from '../sdk/turn-context.ts';
import { loadFiles } from '../store/files.ts';
import type { StoredUserBlock } from '../store/history.ts';
import type { StoredAttachment } from '../store/tables.ts';
import { clip, excerpt } from '../text/clip.ts';
import { decodeText } from '../text/decode.ts';
import { fewAtOnce } from '../text/few-at-once.ts';
import { pdfText } from '../text/pdf.ts';
import { withDeadline } from '../time/deadline.ts';

const MAX_FILES = 10;
/** Five megabytes once encoded, which is the most that the strictest API takes. */
const MAX_IMAGE_BYTES = 3_750_000;
const MAX_PDF_BYTES = 20_000_000;
const MAX_TEXT_BYTES = 2_000_000;
const MAX_TEXT_LENGTH = 100_000;
const FETCH_TIMEOUT_MS = 30_000;
const RETRY_WAITS_MS = [1000, 4000];

const TEXT_TYPE = /^text\/|\b(json|xml|yaml|csv|javascript|sql|x-sh|toml)\b/;
const TEXT_NAME = /\.(txt|md|csv|tsv|json|ya?ml|xml|log|ini|toml)$/i;

/** A model API refuses an image whose stated type is not its real one, so the bytes decide. */
const IMAGE_SIGNATURES: [ImageMediaType, RegExp][] = [
  ['image/png', /^89504e470d0a1a0a/],
  ['image/jpeg', /^ffd8ff/],
  ['image/gif', /^474946383[79]61/],
  ['image/webp', /^52494646.{8}57454250/],
];

/** A file is held whole while it is read, so the process reads only so many, however many turns it runs. */
const inTurn = fewAtOnce(16);

/** Has an image stored with the turn. */
export type KeepFile = (file: { id: string; data: Buffer }) => void;

const note = (text: string): StoredUserBlock => ({ type: 'text', text: tag('file', text) });

/** A message's files as the model gets them. One that cannot be read is named, with the reason, so that it can say so. */
export async function readAttachments(
  attachments: StoredAttachment[],
  held: HeldConversation,
  keep: KeepFile,
): Promise<StoredUserBlock[]> {
  const blocks: StoredUserBlock[] = [];
  for (const attachment of attachments.slice(0, MAX_FILES)) {
    const name = excerpt(attachment.name, 200);
    try {
      blocks.push(...(await inTurn(() => read(attachment, name, held, keep))));
    } catch (thrown) {
      held.lease.signal.throwIfAborted();
      const error = asSwitchboardError(thrown);
      const reasons: Record<string, string> = {
        too_large: 'it is too large',
        unsupported: 'only images, PDFs and text files can be',
        not_text: 'it is not text',
        unreadable_pdf: error.message,
      };
      if (!reasons[error.code]) {
        held.log.warn({ conversation: held.lease.conversation.id, error }, 'An attachment could not be fetched');
      }
      blocks.push(note(`${name} could not be read: ${reasons[error.code] ?? 'it could not be downloaded'}.`));
    }
  }
  if (attachments.length > MAX_FILES) {
    blocks.push(note(`${attachments.length - MAX_FILES} more files were not read: the limit is ${MAX_FILES}.`));
  }
  return blocks;
}

async function read(
  attachment: StoredAttachment,
  name: string,
  held: HeldConversation,
  keep: KeepFile,
): Promise<StoredUserBlock[]> {
  if (TEXT_TYPE.test(attachment.mediaType) || TEXT_NAME.test(attachment.name)) {
    const { text } = await decodeText(await bytesOf(attachment, MAX_TEXT_BYTES, held));
    return [await textFile(name, text, held)];
  }
  if (attachment.mediaType === 'application/pdf' || /\.pdf$/i.test(attachment.name)) {
    const text = await pdfText(await bytesOf(attachment, MAX_PDF_BYTES, held));
    return [await textFile(name, text, held)];
  }
  const data = attachment.mediaType.startsWith('image/') ? await bytesOf(attachment, MAX_IMAGE_BYTES, held) : undefined;
  const [type] = IMAGE_SIGNATURES.find(([, signature]) => data && signature.test(data.toString('hex', 0, 12))) ?? [];
  if (!data || !type) throw new SwitchboardError('unsupported', 'Not a kind of file that can be read');
  const id = randomUUID();
  keep({ id, data });
  return [
    note(name),
    { type: 'image', source: { type: 'file', file_id: id, media_type: type, size_bytes: data.length } },
  ];
}

async function textFile(name: string, content: string, held: HeldConversation): Promise<StoredUserBlock> {
  const { assistant, channel } = held.lease.conversation;
  const { text, veto } = await held.hooks.decide('before_input_storage', {
    assistant,
    channel,
    source: 'file',
    text: clip(content, MAX_TEXT_LENGTH),
  });
  return note(veto ? `${name} was withheld.` : `${name}\n${text}`);
}

async function bytesOf(
  attachment: StoredAttachment,
  maxBytes: number,
  { db, channel, lease }: HeldConversation,
): Promise<Buffer> {
  const tooLarge = new SwitchboardError('too_large', 'The file is too large');
  if ((attachment.sizeBytes ?? 0) > maxBytes) throw tooLarge;

  const fetch = async (signal: AbortSignal) =>
    'fileId' in attachment
      ? (await loadFiles(db, [attachment.fileId])).get(attachment.fileId)
      : channel?.fetchAttachment?.(attachment.reference, { maxBytes, signal });
  const timeoutError = () => new SwitchboardError('timeout', 'The download took too long');
  for (let attempt = 0; ; attempt++) {
    try {
      const bytes = await withDeadline(fetch, { timeoutMs: FETCH_TIMEOUT_MS, timeoutError, signal: lease.signal });
      if (!bytes) throw new SwitchboardError('not_found', 'The file is gone');
      if (bytes.length > maxBytes) throw tooLarge;
      return Buffer.from(bytes);
    } catch (error) {
      const waitMs = RETRY_WAITS_MS[attempt];
      if (waitMs === undefined || !asSwitchboardError(error).retryable) throw error;
      await sleep(waitMs, undefined, { signal: lease.signal });
    }
  }
}
