import { SwitchboardError } from '../sdk/errors.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 50;

/** A table as one paragraph a row, each cell under its column's name, so that a row makes sense by itself. */
export async function tableText(written: string): Promise<string> {
  // As it comes out of a chat.
  const csv = written.replace(/^```\w*\n(.*)\n```\n*$/s, '$1');
  const { default: Papa } = await import('papaparse');
  // Excel can state the delimiter on a line of its own.
  const [stated = '', statedDelimiter] = /^"?sep=(.)"?\n/.exec(csv) ?? [];
  const parse = (delimiter: string, preview = 0) =>
    Papa.parse<string[]>(csv.slice(stated.length), { delimiter, preview, skipEmptyLines: 'greedy' });

  const { data, errors } = parse(statedDelimiter ?? likeliestDelimiter((one) => parse(one, SAMPLE_ROWS).data));
  const unclosed = errors.find(({ code }) => code === 'MissingQuotes');
  if (unclosed) {
    throw new SwitchboardError('unreadable', `A quote in row ${(unclosed.row ?? 0) + 1} is never closed`, {
      hint: 'Close it, or double it.',
    });
  }

  const rows = data.map((row) => row.map((cell) => cell.replace(/\s+/g, ' ').trim()));
  // A title or a note above the table fills only one cell.
  const headerAt = Math.max(
    0,
    rows.findIndex((row) => row.filter(Boolean).length > 1),
  );
  const { header, height } = headerOf(rows.slice(headerAt, headerAt + 3));
  const title = rows.slice(0, headerAt).flat().filter(Boolean).join(' ');
  const lines = rows
    .slice(headerAt + height)
    .map((row) =>
      row.flatMap((cell, column) => (cell ? [header[column] ? `${header[column]}: ${cell}` : cell] : [])).join('; '),
    );
  // A column such as "# of days" must not make a heading of each row.
  const paragraphs = (lines.length > 0 ? lines : [header.join('; ')]).map((line) => line.replace(/^#/, '\\#'));
  return [title && `# ${title}`, ...paragraphs].filter(Boolean).join('\n\n');
}

/** The one by which the most rows have the same number of cells, and among equals the one that gives more cells. */
function likeliestDelimiter(sampleBy: (delimiter: string) => string[][]): string {
  const evenness = (delimiter: string) => {
    const widths = sampleBy(delimiter)
      .map(({ length }) => length)
      .filter((width) => width > 1);
    return Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length + width / 1000));
  };
  return DELIMITERS.reduce((best, other) => (evenness(other) > evenness(best) ? other : best));
}

/** Merged cells above the names come out as a row with gaps. Each then goes before the names that it spans. */
function headerOf([top = [], below = [], data]: string[][]): { header: string[]; height: number } {
  const named = top.slice(top.findIndex(Boolean), top.findLastIndex(Boolean));
  const areNames = below.length === top.length && below.every((cell) => /^\p{L}/u.test(cell));
  if (!data || !areNames || !named.includes('')) return { header: top, height: 1 };
  const groupOf = (column: number) => top.slice(0, column + 1).findLast(Boolean) ?? '';
  return { header: below.map((name, column) => `${groupOf(column)} ${name}`.trim()), height: 2 };
}
