import { type MarkdownDialect, type OutboundPart, renderMarkdown } from 'switchboard/sdk';
import { domainOf } from './address.ts';
import { digest } from './digest.ts';
import { oneLine } from './one-line.ts';
import { topicOf } from './subject.ts';
import type { ReplyTo } from './threads.ts';

const MAX_SUBJECT_LENGTH = 78;

const escapeHtml = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** It has no way to show an image, so one becomes a link and nothing is loaded when the mail is opened. */
const HTML: MarkdownDialect = {
  escape: (text) =>
    escapeHtml(text)
      .replace(/ (?= )/g, '&nbsp;')
      .replaceAll('\n', '<br>\n'),
  strong: (inner) => `<strong>${inner}</strong>`,
  emphasis: (inner) => `<em>${inner}</em>`,
  strikethrough: (inner) => `<s>${inner}</s>`,
  heading: (inner) => `<strong>${inner}</strong>`,
  quote: (inner) => `<blockquote>${inner}</blockquote>`,
  code: (text) => `<code>${escapeHtml(text)}</code>`,
  codeBlock: (text) => `<pre>${escapeHtml(text)}</pre>`,
  link: (url, label) => `<a href="${escapeHtml(url)}">${escapeHtml(label)}</a>`,
};
const PLAIN: MarkdownDialect = { quote: (inner) => inner.replace(/^/gm, '> ') };

/** A part, whose text is Markdown, as a mail. Every attempt at one part gives the same Message-ID and Date. */
export function compose(
  { key, text: markdown, replyTo: { to, parent }, createdAt, files = [] }: OutboundPart<ReplyTo>,
  from: { name: string; address: string },
) {
  const text = renderMarkdown(markdown, PLAIN).join('');
  return {
    from: { name: oneLine(from.name, 200), address: from.address },
    to: { name: '', address: to },
    subject: parent ? `Re: ${topicOf(parent.subject)}`.trim() : headline(text),
    messageId: `<${digest(key)}@${domainOf(from.address)}>`,
    date: createdAt,
    inReplyTo: parent?.messageId,
    references: parent && [...parent.references, ...(parent.messageId ? [parent.messageId] : [])],
    headers: {
      'Auto-Submitted': parent ? 'auto-replied' : 'auto-generated',
      'X-Auto-Response-Suppress': 'All',
      'X-Loop': from.address,
    },
    text,
    html: `<div dir="auto">${renderMarkdown(markdown, HTML).join('')}</div>`,
    attachments: files.map(({ name, mediaType, data }) => ({
      filename: oneLine(name, 200),
      contentType: /^[\w.+-]+\/[\w.+-]+/.exec(mediaType)?.[0],
      content: Buffer.from(data),
    })),
  };
}

function headline(text: string): string {
  const line = oneLine(text.trimStart().split('\n', 1)[0] ?? '', MAX_SUBJECT_LENGTH + 1);
  return line.length > MAX_SUBJECT_LENGTH ? `${line.replace(/ \S*$/, '')}…` : line;
}
