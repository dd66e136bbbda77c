import { excerpt } from '../text/clip.ts';

export interface ListingOptions {
  json?: boolean;
}

interface Listing<Row> extends ListingOptions {
  /** The keys to show, each with the width that its cells are cut to. */
  columns: Partial<Record<keyof Row & string, number>>;
  whenEmpty: string;
}

/** Prints rows as JSON, or as a table. */
export function printListing<Row extends Record<string, unknown>>(rows: Row[], listing: Listing<Row>): void {
  if (listing.json) console.log(JSON.stringify(rows, null, 2));
  else console.log(rows.length === 0 ? listing.whenEmpty : tableOf(rows, listing.columns));
}

function tableOf(rows: Record<string, unknown>[], widths: Record<string, number | undefined>): string {
  const columns = Object.entries(widths).map(([key, width = 80]) => {
    const cells = [key.toUpperCase(), ...rows.map((row) => excerpt(cellOf(row[key]), width))];
    const widest = cells.reduce((most, { length }) => Math.max(most, length), 0);
    return cells.map((cell) => cell.padEnd(widest));
  });
  const lineAt = (index: number) => columns.map((cells) => cells[index]).join('  ');
  return Array.from({ length: rows.length + 1 }, (_, index) => lineAt(index).trimEnd()).join('\n');
}

const cellOf = (value: unknown) =>
  value instanceof Date ? `${value.toISOString().slice(0, 19)}Z` : String(value ?? '');

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** A path as it must be typed in a shell. */
export const shellWord = (path: string) => (/^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);
