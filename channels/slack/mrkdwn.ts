import { type MarkdownDialect, renderMarkdown } from 'switchboard/sdk';
import { style } from '../_markup/style.ts';

/** `chat.update` takes less than `chat.postMessage`. Counted in bytes, a part fits however Slack counts it. */
const MAX_BYTES = 4000;
const ZERO_WIDTH_SPACE = '\u200b';

/** Every mention is a token in angle brackets, so escaped text pings nobody. */
function escapeText(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** mrkdwn has no escape for a backtick, so a run of them is broken up before it can open or close a block. */
function escapeWithFences(text: string): string {
  return escapeText(text).replace(/``(?=`)/g, `\`\`${ZERO_WIDTH_SPACE}`);
}

const mrkdwn: MarkdownDialect = {
  escape: escapeWithFences,
  strong: style('*'),
  emphasis: style('_'),
  strikethrough: style('~'),
  heading: style('*'),
  quote: (inner) => inner.replace(/^/gm, '> '),
  code: (text) => (text.includes('`') ? escapeWithFences(text) : `\`${escapeText(text)}\``),
  codeBlock: (text) => `\`\`\`\n${escapeWithFences(text)}\n\`\`\``,
  link(url, label) {
    const target = escapeText(url.replace(/[\s|<>`]/g, encodeURIComponent));
    return label === url ? `<${target}>` : `<${target}|${escapeWithFences(label)}>`;
  },
  measure: (rendered) => Buffer.byteLength(rendered),
};

export function toMrkdwn(markdown: string): string[] {
  return renderMarkdown(markdown, mrkdwn, MAX_BYTES);
}

/** What a person wrote, without Slack's tokens and entities. */
export function fromMrkdwn(text: string): string {
  return text
    .replace(/<([^<>|]+)(?:\|([^<>]*))?>/g, (_, target: string, label?: string) => readToken(target, label))
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&amp;', '&');
}

function readToken(target: string, label: string | undefined): string {
  const sigil = target[0];
  if (sigil === '@' || sigil === '#') return label ? sigil + label : target;
  if (sigil === '!') return label || `@${target.slice(1).replace(/^subteam\^/, '')}`;
  // Slack links an address that was typed bare, and keeps what was typed as the label.
  if (/^(mailto|tel):/.test(target)) return label || target.replace(/^\w+:/, '');
  if (!label) return target;
  return target === label || target.replace(/^https?:\/\//, '') === label ? label : `${label} (${target})`;
}
