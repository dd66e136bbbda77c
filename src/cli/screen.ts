import type { TextStream } from '../sdk/channel.ts';
import { printable } from '../text/clip.ts';

/** Shows an assistant's replies in a terminal, as they are written if they stream. */
export class Screen implements TextStream {
  /** Begins each reply. Empty when the output is not a terminal. */
  readonly #label: string;
  #streamed = '';

  constructor(label: string) {
    this.#label = label;
  }

  write(text: string): void {
    if (!this.#streamed) this.#begin();
    this.#streamed += text;
    process.stdout.write(printable(text));
  }

  reset(): void {
    if (this.#streamed) process.stdout.write('\n');
    this.#streamed = '';
  }

  /** Shows a finished reply, or what of it has not been streamed. */
  show(text: string): void {
    const shown = this.#streamed.trim();
    const continues = shown !== '' && text.startsWith(shown);
    if (!continues) {
      this.reset();
      this.#begin();
    }
    this.#streamed = '';
    process.stdout.write(`${printable(continues ? text.slice(shown.length) : text)}\n${this.#label && '\n'}`);
  }

  #begin(): void {
    // Clears the prompt, if the reply comes unasked.
    if (this.#label) process.stdout.write(`\r\x1b[K${printable(this.#label)}`);
  }
}
