import { describeError } from '../sdk/errors.ts';

/** Masking anything shorter would blot out ordinary words and numbers. */
const SHORTEST_SECRET = 6;

const formsOf = (secret: string) => [
  secret,
  JSON.stringify(secret).slice(1, -1),
  encodeURIComponent(secret.toWellFormed()),
];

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

  describe(error: unknown): string {
    return this.apply(describeError(error));
  }
}
