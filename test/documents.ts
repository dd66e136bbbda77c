import { crc32 } from 'node:zlib';

/** A one-page PDF with this content stream, in a font that has Western accents. */
export const pdfOf = (content: string) => `%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 600 100]/Contents 4 0 R
/Resources<</Font<</F <</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>> >> >> >> endobj
4 0 obj <</Length ${content.length}>> stream
${content}
endstream endobj
trailer <</Root 1 0 R>>
%%EOF`;

/** A Word document with a heading and one paragraph. */
export function docxOf(heading: string, text: string): Buffer {
  const paragraph = (words: string, style = '') => `<w:p><w:pPr>${style}</w:pPr><w:r><w:t>${words}</w:t></w:r></w:p>`;
  const body = paragraph(heading, '<w:pStyle w:val="Heading1"/>') + paragraph(text);
  const xml = `<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"><w:body>${body}</w:body></w:document>`;
  return zipOf('word/document.xml', Buffer.from(xml));
}

/** An archive of one file, not compressed. */
function zipOf(name: string, data: Buffer): Buffer {
  const short = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
  const long = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const facts = Buffer.concat([
    short(20, 0, 0, 0, 33),
    long(crc32(data), data.length, data.length),
    short(name.length, 0),
  ]);
  const file = Buffer.concat([long(0x04034b50), facts, Buffer.from(name), data]);
  const directory = Buffer.concat([long(0x02014b50), short(20), facts, short(0, 0, 0), long(0, 0), Buffer.from(name)]);
  return Buffer.concat([
    file,
    directory,
    long(0x06054b50),
    short(0, 0, 1, 1),
    long(directory.length, file.length),
    short(0),
  ]);
}
