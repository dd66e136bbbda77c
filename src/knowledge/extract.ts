import { SwitchboardError } from '../sdk/errors.ts';
import { decodeText } from '../text/decode.ts';
import { readInThread } from '../text/in-thread.ts';
import { pdfText } from '../text/pdf.ts';
import { htmlText } from './html.ts';
import { tableText } from './table.ts';

type Reader = (bytes: Buffer, charset?: string) => Promise<string>;

const DOCX_READER = `async ({ default: mammoth }, bytes) => {
  const noImages = mammoth.images.imgElement(async () => ({ src: '' }));
  return (await mammoth.convertToHtml({ buffer: Buffer.from(bytes) }, { convertImage: noImages })).value;
}`;

const text: Reader = async (bytes, charset) => (await decodeText(bytes, charset)).text;

const html: Reader = async (bytes, charset) => {
  const declared =
    charset ?? /<meta[^>]{0,200}charset\s*=\s*["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 2048))?.[1];
  const markdown = await htmlText(await text(bytes, declared));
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

const table: Reader = async (bytes, charset) => tableText(await text(bytes, charset));

const FORMATS: { names: RegExp; mediaTypes: RegExp; read: Reader }[] = [
  { names: /\.(html?|xhtml)$/i, mediaTypes: /html/, read: html },
  { names: /\.pdf$/i, mediaTypes: /pdf/, read: pdfText },
  { names: /\.docx$/i, mediaTypes: /wordprocessingml/, read: docx },
  { names: /\.[ct]sv$/i, mediaTypes: /csv|tab-separated/, read: table },
  { names: /\.(mdx?|markdown|txt|text)$/i, mediaTypes: /^text\//, read: text },
];

/** How to get Markdown out of a document, going by the type that its server gave and then by its name. */
export function readerFor(name: string, contentType = ''): (bytes: Buffer) => Promise<string> {
  const byType = FORMATS.find(({ mediaTypes }) => mediaTypes.test(contentType));
  const byName = FORMATS.find(({ names }) => names.test(name));
  // Hosts of raw files call them all plain text.
  const format = contentType.startsWith('text/plain') ? (byName ?? byType) : (byType ?? byName);
  if (!format) {
    throw new SwitchboardError('unsupported', 'This kind of file cannot be read', {
      hint: 'Save it as Markdown, text, HTML, PDF, DOCX or CSV.',
    });
  }
  return (bytes) => format.read(bytes, /charset="?([\w-]+)/i.exec(contentType)?.[1]);
}
