import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { type Cue, cue, KEPT, type ReplyTo, type VoiceContext } from './call.ts';

/** News can be lost, so a waiting request also looks for itself. */
const LOOK_EVERY_MS = 500;

const letter = z.object({ number: z.number(), utterance: z.string(), cue });
export type Letter = z.infer<typeof letter>;

/** Between two requests no process has a Gather call, so its cues wait in storage, in order, for whichever gets the next. */
export function mailbox({ storage, news }: Pick<VoiceContext, 'storage' | 'news'>) {
  const read = async (call: string): Promise<Letter[]> =>
    (await storage.list(`cue:${call}:`)).map(({ value }) => letter.parse(value));

  return {
    read,

    async post({ call, utterance }: ReplyTo, posted: Cue): Promise<void> {
      const isCopy = ({ cue }: Letter) => cue.type === 'say' && posted.type === 'say' && cue.key === posted.key;
      if (posted.type === 'say' && (await read(call)).some(isCopy)) return;
      const number = await storage.increment(`cues:${call}`, KEPT);
      await storage.set(`cue:${call}:${String(number).padStart(6, '0')}`, { number, utterance, cue: posted }, KEPT);
      news.publish(call);
    },

    /** Reads a call's cues again at each change, until the time that `deadline` gives for them has come. */
    async waitFor(call: string, deadline: (letters: Letter[]) => number): Promise<Letter[]> {
      let nudge = new AbortController();
      const stopListening = await news.subscribe(call, () => nudge.abort());
      try {
        for (let until = Infinity; ; nudge = new AbortController()) {
          const letters = await read(call);
          until = Math.min(until, deadline(letters));
          if (Date.now() >= until) return letters;
          await sleep(Math.min(LOOK_EVERY_MS, until - Date.now()), undefined, { signal: nudge.signal }).catch(() => {});
        }
      } finally {
        stopListening();
      }
    },
  };
}
