import { isUtf8 } from 'node:buffer';
import { SwitchboardError } from '../sdk/errors.ts';

export interface DecodedText {
  text: string;
  /** Set when nothing in the bytes marks their encoding, so that this one is a guess. */
  guessed?: string;
}

const BYTE_ORDER_MARKS = [
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
] as const;

/** Reads text as people save it: UTF-8, -16 or -32 with or without a mark, or a legacy code page. Lines end in `\n`. */
export async function decodeText(bytes: Uint8Array, declared?: string): Promise<DecodedText> {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const wide = wideEncodingOf(buffer);
  if (!wide && buffer.includes(0)) {
    throw new SwitchboardError('not_text', 'This is not a text file', { hint: 'Save it as plain text, in UTF-8.' });
  }
  if (!wide && isUtf8(buffer)) return { text: tidy(buffer.toString()) };

  const { default: iconv } = await import('iconv-lite');
  if (wide) return { text: tidy(iconv.decode(buffer, wide)) };
  // What is declared is often wrong, so it counts only once the bytes have shown that they are not UTF-8.
  if (declared && !/^(utf|iso-8859-1$|us-ascii)/i.test(declared) && iconv.encodingExists(declared))
    return { text: tidy(iconv.decode(buffer, declared)) };
  const detected = await detectCodePage(buffer);
  const guessed = detected && iconv.encodingExists(detected) ? detected : 'windows-1252';
  return { text: tidy(iconv.decode(buffer, guessed)), guessed };
}

function wideEncodingOf(buffer: Buffer): string | undefined {
  const head = buffer.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => head.startsWith(mark));
  if (marked) return marked[0];

  // Unmarked UTF-16 shows in Latin text as a zero in every other byte.
  const sample = buffer.subarray(0, 1024);
  const zeros = (offset: number) => sample.filter((byte, index) => byte === 0 && index % 2 === offset).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (odd > sample.length / 4 && even <= odd / 10) return 'utf-16le';
  if (even > sample.length / 4 && odd <= even / 10) return 'utf-16be';
  return undefined;
}

/** Detection is unreliable on a few lone accents, which in practice are Windows-1252. It is asked only about whole words. */
async function detectCodePage(buffer: Buffer): Promise<string | undefined> {
  const sample = buffer.toString('latin1', 0, 65_536);
  const foreignWords = sample.match(/\S{0,20}[\x80-\xff]{3}\S*/g);
  if (!foreignWords) return undefined;
  const { detect } = await import('chardet');
  const detected = detect(Buffer.from(foreignWords.join(' '), 'latin1'));
  return detected && !/^(ISO-8859-1|UTF-.*)$/.test(detected) ? detected : undefined;
}

function tidy(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\r?\n|\r/g, '\n');
}
