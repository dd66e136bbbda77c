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

/** Over bytes read as Latin-1: one character of UTF-8, or else a byte that is part of none. */
const UTF8_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])/g;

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
  if (declared && !/^(utf|iso-8859-1$|us-ascii)/i.test(declared) && iconv.encodingExists(declared)) {
    return { text: tidy(iconv.decode(buffer, declared)) };
  }
  if (isMostlyUtf8(buffer)) {
    const text = buffer
      .toString('latin1')
      .replace(UTF8_OR_STRAY, (bytes, stray) =>
        iconv.decode(Buffer.from(bytes, 'latin1'), stray ? 'windows-1252' : 'utf-8'),
      );
    return { text: tidy(text), guessed: 'UTF-8 with some windows-1252' };
  }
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

/** As a file is once something has been pasted into it from an old program. Code pages form such characters only by chance. */
function isMostlyUtf8(buffer: Buffer): boolean {
  const found = [...buffer.toString('latin1', 0, 1_000_000).matchAll(UTF8_OR_STRAY)];
  return found.filter(([, stray]) => stray).length * 4 < found.length;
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
