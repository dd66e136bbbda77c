import type { DomNode, FormatCallback } from 'html-to-text';
import { SwitchboardError } from '../sdk/errors.ts';

/** The parser's time grows with the square of the nesting. */
const MAX_DEPTH = 1000;
const HEADINGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'];
const SKIPPED = ['img', 'nav', 'footer', 'title', 'noscript', 'svg', 'template', 'button', 'select'];
/** The library would run these into the words beside them. */
const BLOCKS = ['dt', 'dd', 'details', 'summary', 'figcaption', 'caption', 'address', 'td', 'th'];

/** Keeps headings as Markdown's, and drops what is only for getting around a site. */
export async function htmlText(page: string): Promise<string> {
  await refuseIfTooDeep(page);
  const { convert } = await import('html-to-text');
  return convert(page, {
    wordwrap: false,
    limits: { maxDepth: 200 },
    formatters: { markedHeading, rowByRow },
    selectors: [
      ...HEADINGS.map((selector) => ({ selector, format: 'markedHeading' })),
      ...SKIPPED.map((selector) => ({ selector, format: 'skip' })),
      ...BLOCKS.map((selector) => ({ selector, format: 'block' })),
      // The question of a FAQ that folds is often a button.
      ...['button[aria-expanded]', ...HEADINGS.map((heading) => `${heading} > button`)].map((selector) => ({
        selector,
        format: 'block',
      })),
      { selector: 'a', options: { ignoreHref: true } },
      { selector: 'table', format: 'rowByRow' },
    ],
  });
}

async function refuseIfTooDeep(page: string): Promise<void> {
  const { Parser } = await import('htmlparser2');
  let depth = 0;
  const onopentagname = () => {
    if (++depth <= MAX_DEPTH) return;
    throw new SwitchboardError('too_large', `The page nests deeper than ${MAX_DEPTH} levels`, {
      hint: 'Close its tags, or save it from a browser as text.',
    });
  };
  new Parser({ onopentagname, onclosetag: () => depth-- }).end(page);
}

const oneLine = (text: string) => text.replace(/\s+/g, ' ').trim();
const textOf = (node: DomNode): string =>
  node.type === 'text' ? (node.data ?? '') : (node.children ?? []).map(textOf).join('');
const within = (node: DomNode, names: string[]): DomNode[] =>
  (node.children ?? []).flatMap((child) => (names.includes(child.name ?? '') ? [child] : within(child, names)));

const markedHeading: FormatCallback = (element, walk, builder) => {
  builder.openBlock({ leadingLineBreaks: 2 });
  walk(element.children, builder);
  builder.closeBlock({
    trailingLineBreaks: 2,
    blockTransform: (title) => oneLine(title) && `${'#'.repeat(Number(element.name?.[1]))} ${oneLine(title)}`,
  });
};

/** A paragraph a row, each cell under its column's name, so that a row makes sense in whichever passage it falls. */
const rowByRow: FormatCallback = (table, walk, builder) => {
  const paragraph = (write: () => void, blockTransform?: (text: string) => string) => {
    builder.openBlock({ leadingLineBreaks: 2 });
    write();
    builder.closeBlock({ trailingLineBreaks: 2, blockTransform });
  };
  const rows = within(table, ['tr']).map((row) => within(row, ['td', 'th']));
  const onlyLaysOut = rows.every(({ length }) => length < 2) || within(table, [...HEADINGS, 'table']).length > 0;
  if (onlyLaysOut) return paragraph(() => walk(table.children, builder));

  paragraph(() => walk(within(table, ['caption']), builder));
  const names = columnNames(rows);
  for (const row of names ? rows.slice(1) : rows) {
    const cells = row.flatMap((cell, column) => (oneLine(textOf(cell)) ? [{ cell, name: names?.[column] }] : []));
    const write = () => {
      for (const [index, { cell, name }] of cells.entries()) {
        builder.addInline(`${index > 0 ? ' ; ' : ''}${name ? `${name}: ` : ''}`);
        walk(cell.children, builder);
      }
    };
    paragraph(write, (text) => oneLine(text).replaceAll(' ; ', '; ').replace(/^#/, '\\#'));
  }
};

/** The first row, if it is marked or bold, and no merged cell could put a value under the wrong name. */
function columnNames([first = [], ...rest]: DomNode[][]): string[] | undefined {
  const isName = (cell: DomNode) =>
    cell.name === 'th' || oneLine(within(cell, ['strong', 'b']).map(textOf).join('')) === oneLine(textOf(cell));
  const linesUp = rest.length > 0 && rest.every(({ length }) => length === first.length);
  return linesUp && first.every(isName) ? first.map((cell) => oneLine(textOf(cell))) : undefined;
}
