import type { MarkdownDialect } from './dialect.ts';
import { layOut } from './layout.ts';
import { literal, parse } from './parse.ts';
import { resolveReferences } from './references.ts';
import { split } from './split.ts';

/**
 * Markdown in a platform's own markup, as messages that each stay within `limit` once escaped.
 *
 * A cut falls at the end of a paragraph, a line, a sentence, a word or a grapheme, whichever comes first in that order
 * and leaves the part reasonably full. A link is never cut, and code only if it is longer than a message. Styles and
 * fences are closed before a cut and opened again after it. No part is blank, so blank input gives none.
 */
export function renderMarkdown(markdown: string, dialect: MarkdownDialect, limit = Infinity): string[] {
  const source = markdown
    .toWellFormed()
    .replace(/^\uFEFF/, '')
    .replace(/\r\n?/g, '\n');
  const fits = (rendered: string) => (dialect.measure?.(rendered) ?? rendered.length) <= limit;
  const layout = layOut(resolveReferences(parse(source)), dialect, fits);
  // Markup with no words in it, such as a lone `#`, is shown as it was written.
  const shown = layout.text.trim() ? layout : layOut([literal(source)], dialect, fits);
  return split(shown, dialect.escape ?? ((text) => text), fits, limit);
}
