import { type MarkdownDialect, renderMarkdown } from 'switchboard/sdk';
import { style } from '../_markup/style.ts';

const MAX_LENGTH = 2000;
const DEEPEST_HEADING = 3;
const ZERO_WIDTH_SPACE = '\u200b';

/** With `<` escaped, a mention is shown as it was written. What keeps it from pinging is `allowed_mentions`. */
function escapeText(text: string): string {
  return text.replace(/[\\*_~|`<[]/g, '\\$&').replace(/^( *)(>|#|-(?=[ #]))/gm, '$1\\$2');
}

/** Nothing can be escaped inside code, so a run of backticks is broken up before it can end it. */
const withoutRuns = (code: string) => code.replace(/`(?=`)/g, `\`${ZERO_WIDTH_SPACE}`);

const discord: MarkdownDialect = {
  escape: escapeText,
  strong: style('**'),
  emphasis: style('*'),
  strikethrough: style('~~'),
  heading: (inner, depth) => (depth > DEEPEST_HEADING ? style('**') : style(`${'#'.repeat(depth)} `, ''))(inner),
  quote: (inner) => inner.replace(/^/gm, '> '),
  code: (text) => (text.includes('`') ? `\`\` ${withoutRuns(text)} \`\`` : `\`${text}\``),
  codeBlock: (text, language) => `\`\`\`${language}\n${text.replace(/`{3,}/g, withoutRuns)}\n\`\`\``,
  link(url, label) {
    // Discord links only to the web.
    if (!/^https?:/i.test(url)) return escapeText(url.endsWith(label) ? label : `${label} (${url})`);
    const target = `<${url.replace(/[\s<>`]/g, encodeURIComponent)}>`;
    if (label === url) return target;
    return /[[\]\\`]/.test(label) ? `${escapeText(label)} (${target})` : `[${label}](${target})`;
  },
};

export function toDiscordMarkup(markdown: string): string[] {
  return renderMarkdown(markdown, discord, MAX_LENGTH);
}
