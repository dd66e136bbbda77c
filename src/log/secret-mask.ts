import type { TextStream } from '../sdk/channel.ts';
import { describeError } from '../sdk/errors.ts';

/** Masking anything shorter would blot out ordinary words and numbers. */
const SHORTEST_SECRET = 6;

/** Ordinary words often end as a secret begins, and a stream must not stumble on each. */
const HARMLESS_LETTERS = 3;

const formsOf = (secret: string) => [
  secret,
  JSON.stringify(secret).slice(1, -1),
  encodeURIComponent(secret.toWellFormed()),
];

export interface MaskedStream extends TextStream {
  /** The text is whole, so what was held back goes through. */
  end(): void;
}

/** Where the longest ending of `text` starts that `secret` begins with. */
function whereItMayBegin(secret: string, text: string): number {
  let at = text.indexOf(secret.charAt(0), text.length - secret.length);
  while (at !== -1 && !secret.startsWith(text.slice(at))) at = text.indexOf(secret.charAt(0), at + 1);
  return at === -1 ? text.length : at;
}

/** Knows every secret that the process has been given, and takes them out of text on its way to a log, a row or a prompt. */
export class SecretMask {
  #forms: string[] = [];

  add(secret: string | undefined): void {
    if (!secret || secret.length < SHORTEST_SECRET || this.#forms.includes(secret)) return;
    // Longest first, so that a secret which contains another goes whole.
    this.#forms = [...new Set([...this.#forms, ...formsOf(secret)])].sort((a, b) => b.length - a.length);
  }

  /** For a secret that no longer opens anything. */
  remove(secret: string): void {
    const forms = formsOf(secret);
    this.#forms = this.#forms.filter((form) => !forms.includes(form));
  }

  addPasswordOf(url: string | undefined): void {
    if (!url || !URL.canParse(url)) return;
    const { password } = new URL(url);
    this.add(password);
    this.add(new URLSearchParams(`p=${password}`).get('p') ?? undefined);
  }

  apply(text: string): string {
    return this.#forms.reduce((masked, secret) => masked.replaceAll(secret, '[secret]'), text);
  }

  /** Masks text that comes in pieces. An ending that could grow into a secret is held back until more is known. */
  stream(target: TextStream): MaskedStream {
    let ending = '';
    let shown = '';
    const pass = (text: string) => {
      const unshown = text.startsWith(shown) ? text.slice(shown.length) : text;
      if (unshown) target.write(unshown);
    };
    return {
      write: (piece) => {
        const text = this.apply(ending + piece);
        const at = Math.min(text.length, ...this.#forms.map((secret) => whereItMayBegin(secret, text)));
        ending = text.slice(at);
        const upTo = Math.min(text.length, at + HARMLESS_LETTERS);
        if (upTo > shown.length || !text.startsWith(shown)) pass(text.slice(0, upTo));
        shown = text.slice(at, upTo);
      },
      reset() {
        [ending, shown] = ['', ''];
        target.reset();
      },
      end: () => pass(ending),
    };
  }

  describe(error: unknown): string {
    return this.apply(describeError(error));
  }
}
