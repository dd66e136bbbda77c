import { randomUUID } from 'node:crypto';
import type { PluginNews } from 'switchboard/sdk';
import { z } from 'zod';
import { type Answer, answer, brokenOff, type Question, question, registration } from './frames.ts';
import type { Link, Links } from './links.ts';
import { EVERYONE, Post } from './post.ts';

const BEAT_MS = 2000;
/** Counted in beats and not by the clock, so that a stall of this process is not taken for another's death. */
const MISSED_BEATS = 5;

const linkId = z.string();
const letter = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('who') }),
  z.object({ kind: z.literal('leaving') }),
  z.object({ kind: z.literal('offered'), linkId, registration }),
  z.object({ kind: z.literal('withdrawn'), linkId }),
  z.object({ kind: z.literal('beat'), linkIds: z.array(linkId) }),
  z.object({ kind: z.literal('ask'), linkId, question }),
  z.object({ kind: z.literal('answer'), index: z.int(), answer }),
  z.object({ kind: z.literal('cancel'), requestId: z.string() }),
]);
type Letter = z.infer<typeof letter>;

/** Lets every process of the deployment use a socket that one of them holds. */
export class Relay {
  readonly #post: Post;
  readonly #links: Links;
  /** Of sockets here: their links, and how to cancel what others have asked through them. */
  readonly #held = new Map<string, Link>();
  readonly #serving = new Map<string, () => void>();
  /** Of sockets elsewhere: their links, what has been asked through them, and the beats that each holder has missed. */
  readonly #known = new Map<string, { holder: string; link: Link }>();
  readonly #asked = new Map<string, { holder: string; heard: number; hear(answer: Answer): void }>();
  readonly #missed = new Map<string, number>();

  constructor(news: PluginNews, links: Links) {
    this.#post = new Post(news);
    this.#links = links;
  }

  /** Resolves to the way to stop. */
  async start(): Promise<() => void> {
    const stop = await this.#post.listen((written, from) => this.#read(letter.parse(written), from));
    const timer = setInterval(() => this.#beat(), BEAT_MS).unref();
    this.#send(EVERYONE, { kind: 'who' });
    return () => {
      clearInterval(timer);
      stop();
      this.#send(EVERYONE, { kind: 'leaving' });
      for (const cancel of this.#serving.values()) cancel();
    };
  }

  /** Offers a link to the other processes, and gives the way to withdraw it. */
  share(link: Link): () => void {
    const linkId = randomUUID();
    this.#held.set(linkId, link);
    this.#send(EVERYONE, { kind: 'offered', linkId, registration: link.registration });
    return () => {
      this.#held.delete(linkId);
      this.#send(EVERYONE, { kind: 'withdrawn', linkId });
    };
  }

  #read(letter: Letter, from: string): void {
    this.#missed.set(from, 0);
    switch (letter.kind) {
      case 'who':
        for (const [linkId, { registration }] of this.#held) {
          this.#send(from, { kind: 'offered', linkId, registration });
        }
        break;
      case 'leaving':
        this.#lose(from);
        break;
      case 'offered':
        this.#learn(letter, from);
        break;
      case 'withdrawn':
        this.#forget(letter.linkId);
        break;
      case 'beat':
        // This mends whatever news was lost.
        this.#keepOnly(letter.linkIds, from);
        if (!letter.linkIds.every((id) => this.#known.has(id))) this.#send(from, { kind: 'who' });
        break;
      case 'ask':
        this.#serve(letter, from);
        break;
      case 'answer':
        this.#hear(letter.answer, letter.index);
        break;
      case 'cancel':
        this.#serving.get(letter.requestId)?.();
        this.#serving.delete(letter.requestId);
    }
  }

  #serve({ linkId, question }: Letter & { kind: 'ask' }, asker: string): void {
    const { requestId } = question;
    let index = 0;
    const pass = (answer: Answer) => {
      if (answer.type === 'reply' || answer.type === 'error') this.#serving.delete(requestId);
      this.#send(asker, { kind: 'answer', index: index++, answer });
    };
    const link = this.#held.get(linkId);
    if (link) this.#serving.set(requestId, link.ask(question, pass));
    else pass(brokenOff(requestId, 'Its connection dropped'));
  }

  #learn({ linkId, registration }: Letter & { kind: 'offered' }, holder: string): void {
    if (this.#known.has(linkId)) return;
    const ask = (question: Question, hear: (answer: Answer) => void) => {
      const { requestId } = question;
      this.#asked.set(requestId, { holder, hear, heard: 0 });
      this.#send(holder, { kind: 'ask', linkId, question });
      return () => {
        if (this.#asked.delete(requestId)) this.#send(holder, { kind: 'cancel', requestId });
      };
    };
    const link = { registration, ask };
    this.#known.set(linkId, { holder, link });
    this.#links.add(link);
  }

  /** An answer with a gap in it must not pass for a whole one. */
  #hear(answer: Answer, index: number): void {
    const asked = this.#asked.get(answer.requestId);
    if (!asked) return;
    if (index !== asked.heard++) asked.hear(brokenOff(answer.requestId, 'Part of its answer was lost on the way'));
    else asked.hear(answer);
  }

  #beat(): void {
    if (this.#held.size + this.#serving.size > 0) {
      this.#send(EVERYONE, { kind: 'beat', linkIds: [...this.#held.keys()] });
    }
    for (const [holder, missed] of this.#missed) {
      if (missed < MISSED_BEATS) this.#missed.set(holder, missed + 1);
      else this.#lose(holder);
    }
  }

  #lose(holder: string): void {
    this.#missed.delete(holder);
    this.#keepOnly([], holder);
    for (const [requestId, asked] of this.#asked) {
      if (asked.holder === holder) asked.hear(brokenOff(requestId, 'The process that held its connection has gone'));
    }
  }

  #keepOnly(linkIds: string[], holder: string): void {
    for (const [id, known] of this.#known) if (known.holder === holder && !linkIds.includes(id)) this.#forget(id);
  }

  #forget(linkId: string): void {
    const known = this.#known.get(linkId);
    if (known) this.#links.remove(known.link);
    this.#known.delete(linkId);
  }

  #send(to: string, letter: Letter): void {
    this.#post.send(to, letter);
  }
}
