/**
 * How one platform writes formatted text. What a dialect leaves out is shown as plain text, so `{}` is a dialect.
 * When a message is split, each side of the cut is written anew, so no member needs to know about limits.
 */
export interface MarkdownDialect {
  /** Makes text safe to show: whatever it holds, it must not become markup or a mention. */
  escape?(text: string): string;

  // These take what is already escaped and rendered. None is nested in itself.
  strong?(inner: string): string;
  emphasis?(inner: string): string;
  strikethrough?(inner: string): string;
  /** Its `inner` holds no `strong`. */
  heading?(inner: string, depth: number): string;
  quote?(inner: string): string;

  // These take raw text, and do their own escaping.
  code?(text: string): string;
  /** Tables come here too, in aligned columns. `language` is one short word, or empty. */
  codeBlock?(text: string, language: string): string;
  /** Only for http, https, mailto and tel addresses. Other links are shown as text: `label (url)`. */
  link?(url: string, label: string): string;

  /** What an item of an unordered list begins with. `• ` when left out. */
  bullet?: string;
  /** A horizontal rule. `———` when left out. */
  rule?: string;
  /** What the platform's limit counts, if not UTF-16 code units. */
  measure?(rendered: string): number;
}
