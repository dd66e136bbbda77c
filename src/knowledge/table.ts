import { SwitchboardError } from '../sdk/errors.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 50;

/** A table as one paragraph a row, each cell under its column's name, so that a row makes sense by itself. */
export async function tableText(csv: string): Promise<string> {
  const { default: Papa } = await import('papaparse');
  // Excel can state the delimiter on a line of its own.
  const [stated = '', statedDelimiter] = /^"?sep=(.)"?\n/.exec(csv) ?? [];
  const parse = (delimiter: string, preview = 0) =>
    Papa.parse<string[]>(csv.slice(stated.length), { delimiter, preview, skipEmptyLines: 'greedy' });

  const evenness = (delimiter: string) => {
    const widths = parse(delimiter, SAMPLE_ROWS).data.map(({ length }) => length);
    return Math.max(
      0,
      ...widths.map((width) => (width > 1 ? widths.filter((other) => other === width).length + width / 1000 : 0)),
    );
  };
  const { data, errors } = parse(
    statedDelimiter ?? DELIMITERS.reduce((best, other) => (evenness(other) > evenness(best) ? other : best)),
  );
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
  const header = rows[headerAt] ?? [];
  const title = rows.slice(0, headerAt).flat().filter(Boolean).join(' ');
  const lines = rows
    .slice(headerAt + 1)
    .map((row) =>
      row.flatMap((cell, column) => (cell ? [header[column] ? `${header[column]}: ${cell}` : cell] : [])).join('; '),
    );
  // A column such as "# of days" must not make a heading of each row.
  const paragraphs = (lines.length > 0 ? lines : [header.join('; ')]).map((line) => line.replace(/^#/, '\\#'));
  return [title && `# ${title}`, ...paragraphs].filter(Boolean).join('\n\n');
}
