import type { MaskedStream } from '../log/secret-mask.ts';
import { takeUnsent } from './run-host.ts';
import type { TurnScope } from './turn-scope.ts';

/** The answer is shown as it is written, unless it would overtake earlier replies, or get past a hook unseen. */
export async function openStream({ journal, held, courier }: TurnScope): Promise<MaskedStream | undefined> {
  const { progress } = journal.turn;
  // Speech cannot be taken back at a reset, so there the workflow's words go first, as a reply of their own.
  if (held.channel?.live && held.channel.stream) {
    await journal.commit({ status: 'running' }, takeUnsent(progress));
  }
  if (courier.dueInMs !== undefined || held.hooks.has('before_reply_posting')) return undefined;
  const stream = held.channel?.stream
    ? held.channel.stream(journal.turn.replyTo)
    : held.channel?.edit && held.channel.findSent && journal.draft;
  if (!stream) return undefined;

  const { said, saidSent } = progress;
  const lead = said
    .slice(saidSent)
    .map((text) => `${text}\n\n`)
    .join('');
  let begun = false;
  return held.mask.stream({
    write(text) {
      stream.write(begun ? text : lead + text);
      begun = true;
    },
    reset() {
      if (begun) stream.reset();
      begun = false;
    },
  });
}
