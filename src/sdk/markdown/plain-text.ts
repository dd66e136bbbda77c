import type { Nodes, Table } from 'mdast';

const MAX_COLUMN_WIDTH = 40;

/** A node's words with no markup, and the address of each link among them. */
export function plainText(node: Nodes): string {
  switch (node.type) {
    case 'link':
    case 'image':
      return spellLink(node.url, labelOf(node));
    case 'definition':
      return `[${node.label}]: ${node.url}${node.title ? ` ${node.title}` : ''}`;
    case 'footnoteReference':
      return `[${node.label}]`;
    case 'break':
      return '\n';
    default:
      return 'value' in node ? node.value : labelOf(node);
  }
}

export function labelOf(node: Nodes): string {
  if ('alt' in node) return node.alt ?? '';
  return 'children' in node ? node.children.map(plainText).join('') : '';
}

function spellLink(url: string, label: string): string {
  if (!label || !url) return label || url;
  const isItsOwnLabel = ['', 'http://', 'mailto:', 'tel:'].some((scheme) => scheme + label === url);
  return isItsOwnLabel ? label : `${label} (${url})`;
}

/** A table in columns that line up in a fixed-width font. */
export function alignedTable(table: Table): string {
  const rows = table.children.map((row) => row.children.map(plainText));
  const widths = (rows[0] ?? []).map((_, column) =>
    Math.min(MAX_COLUMN_WIDTH, Math.max(1, ...rows.map((row) => row[column]?.length ?? 0))),
  );
  const pad = (cell: string, column: number) =>
    table.align?.[column] === 'right' ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0);
  const underline = widths.map((width) => '-'.repeat(width));
  return rows
    .toSpliced(1, 0, underline)
    .map((row) => row.map(pad).join(' | ').trimEnd())
    .join('\n');
}
