import { stripVTControlCharacters } from 'node:util';
import { SwitchboardError } from '../sdk/errors.ts';
import { decodeText } from '../text/decode.ts';
import { readInThread } from '../text/in-thread.ts';
import { pdfText } from '../text/pdf.ts';
import { htmlText } from './html.ts';
import { tableText } from './table.ts';

/** Hears of something that was read, but perhaps not as it was meant. */
export type Warn = (doubt: string) => void;

type Reader = (bytes: Buffer, options: { charset?: string; warn?: Warn }) => Promise<string>;

const DOCX_READER = `async ({ default: mammoth }, bytes) => {
  const noImages = mammoth.images.imgElement(async () => ({ src: '' }));
  return (await mammoth.convertToHtml({ buffer: Buffer.from(bytes) }, { convertImage: noImages })).value;
}`;

const text: Reader = async (bytes, { charset, warn }) => {
  const { text, guessed } = await decodeText(bytes, charset);
  if (guessed) warn?.(`It is not UTF-8, and was read as ${guessed}. Save it as UTF-8.`);
  // What was copied from a terminal has colour codes, which would stick to its words.
  return stripVTControlCharacters(text);
};

const html: Reader = async (bytes, { charset, warn }) => {
  const declared =
    charset ?? /<meta[^>]{0,200}charset\s*=\s*["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 2048))?.[1];
  const markdown = await htmlText(await text(bytes, { charset: declared, warn }));
  if (markdown.trim()) return markdown;
  throw new SwitchboardError('unreadable', 'The page has no text in it', {
    hint: 'If scripts fill it in, save it from a browser.',
  });
};

const docx: Reader = async (bytes) =>
  htmlText(
    await readInThread('mammoth', DOCX_READER, bytes).catch((cause) => {
      throw new SwitchboardError('unreadable', 'This is not a Word document, or it is damaged or has a password', {
        hint: 'Save it again as .docx.',
        cause,
      });
    }),
  );

const table: Reader = async (bytes, options) => tableText(await text(bytes, options));

const FORMATS: { names: RegExp; mediaTypes: RegExp; read: Reader }[] = [
  { names: /\.(html?|xhtml)$/i, mediaTypes: /html/, read: html },
  { names: /\.pdf$/i, mediaTypes: /pdf/, read: (bytes) => pdfText(bytes) },
  { names: /\.docx$/i, mediaTypes: /wordprocessingml/, read: docx },
  { names: /\.[ct]sv$/i, mediaTypes: /csv|tab-separated/, read: table },
  { names: /\.(mdx?|markdown|txt|text)$/i, mediaTypes: /^text\//, read: text },
];

/** How to get Markdown out of a document, going by the type that its server gave and then by its name. */
export function readerFor(name: string, contentType = ''): (bytes: Buffer, warn?: Warn) => Promise<string> {
  const byType = FORMATS.find(({ mediaTypes }) => mediaTypes.test(contentType));
  const byName = FORMATS.find(({ names }) => names.test(name));
  // Hosts of raw files call them all plain text.
  const format = contentType.startsWith('text/plain') ? (byName ?? byType) : (byType ?? byName);
  if (!format) {
    throw new SwitchboardError('unsupported', 'This kind of file cannot be read', {
      hint: 'Save it as Markdown, text, HTML, PDF, DOCX or CSV.',
    });
  }
  return (bytes, warn) => format.read(bytes, { charset: /charset="?([\w-]+)/i.exec(contentType)?.[1], warn });
}
