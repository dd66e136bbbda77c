import { randomUUID } from 'node:crypto';
import type { PluginNews } from 'switchboard/sdk';
import { z } from 'zod';

export const EVERYONE = 'everyone';
/** In base64, and with its label, this fits in one piece of news. */
const PIECE_BYTES = 4800;

const piece = z.object({ from: z.string(), index: z.int(), count: z.int(), data: z.string() });

/** Letters of any size between processes, as pieces of news. One that loses a piece is lost whole. */
export class Post {
  readonly #address = randomUUID();
  readonly #news: PluginNews;
  /** By sender, whose pieces come in order. */
  readonly #unfinished = new Map<string, Buffer[]>();

  constructor(news: PluginNews) {
    this.#news = news;
  }

  send(to: string, letter: object): void {
    const bytes = Buffer.from(JSON.stringify(letter));
    const count = Math.ceil(bytes.length / PIECE_BYTES);
    for (let index = 0; index < count; index++) {
      const data = bytes.toString('base64', index * PIECE_BYTES, (index + 1) * PIECE_BYTES);
      this.#news.publish(to, { from: this.#address, index, count, data });
    }
  }

  /** Resolves, once the letters of others are being heard, to the way to stop. */
  async listen(onLetter: (letter: unknown, from: string) => void): Promise<() => void> {
    const take = (news: unknown) => {
      const { from, index, count, data } = piece.parse(news);
      if (from === this.#address) return;
      const pieces = index === 0 ? [] : this.#unfinished.get(from);
      this.#unfinished.delete(from);
      if (pieces?.length !== index) return;
      pieces.push(Buffer.from(data, 'base64'));
      if (pieces.length < count) this.#unfinished.set(from, pieces);
      else onLetter(JSON.parse(Buffer.concat(pieces).toString()), from);
    };
    const stops = await Promise.all([EVERYONE, this.#address].map((topic) => this.#news.subscribe(topic, take)));
    return () => {
      for (const stop of stops) stop();
    };
  }
}
