import { excerpt } from '../text/clip.ts';

export interface ListingOptions {
  json?: boolean;
}

/** Prints rows as JSON, or as a table with a column for each of `columns` and a width that its cells are cut to. */
export function printListing<Row extends Record<string, unknown>>(
  rows: Row[],
  {
    json,
    columns,
    whenEmpty,
  }: ListingOptions & { columns: Partial<Record<keyof Row & string, number>>; whenEmpty: string },
): void {
  if (json) console.log(JSON.stringify(rows, null, 2));
  else if (rows.length === 0) console.log(whenEmpty);
  else {
    const widths = Object.entries<number | undefined>(columns);
    const cell = (value: unknown, width = 80) =>
      excerpt(value instanceof Date ? `${value.toISOString().slice(0, 19)}Z` : String(value ?? ''), width);
    const lines = [
      widths.map(([name]) => name.toUpperCase()),
      ...rows.map((row) => widths.map(([name, width]) => cell(row[name], width))),
    ];
    const padded = widths.map((_, column) =>
      lines.reduce((widest, line) => Math.max(widest, line[column]?.length ?? 0), 0),
    );
    for (const line of lines) {
      console.log(
        line
          .map((text, column) => text.padEnd(padded[column] ?? 0))
          .join('  ')
          .trimEnd(),
      );
    }
  }
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** A path as it must be typed in a shell. */
export const shellWord = (path: string) => (/^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`);
