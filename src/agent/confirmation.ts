import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../sdk/json.ts';
import { type HeldCall, lastProgressOf } from '../store/turns.ts';
import { resultText } from '../tools/run-tool.ts';
import type { TurnScope } from './turn-scope.ts';

// The gateway puts the question and reads the answer itself. A model could misdescribe the call, or hear a yes that nobody said.

const VALID_FOR_MS = 24 * 3_600_000;
const YES_WORDS = 'yes|yeah|yep|yup|y|ok|okay|sure|confirm|confirmed|go ahead|do it|please do';
const YES = new RegExp(`^(?:${YES_WORDS})(?: (?:${YES_WORDS}|please|thanks|thank you))*$`);
const GREETING = /^\s*(?:hi|hello|hey|dear)(?: \p{L}+)?[,!]?\s*$/iu;
const SECOND_THOUGHTS = /\b(no|not|don'?t|but|wait|stop|cancel|instead|actually|except|unless)\b/i;

export const HELD = 'Not run yet. The person is being asked to confirm it, and it runs if they say yes.';

export function confirmationQuestion(calls: HeldCall[]): string {
  const described = calls.map(({ name, input }) => {
    const lines = [
      name,
      ...Object.entries(input).map(([key, value]) => `  ${key}: ${resultText(value).replaceAll('\n', '\n    ')}`),
    ].join('\n');
    const fence = '`'.repeat(Math.max(2, ...(lines.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
    return `${fence}\n${lines}\n${fence}`;
  });
  return `Shall I go ahead with this?\n\n${described.join('\n\n')}\n\nReply "yes" to confirm.`;
}

/** A line that is a yes and nothing else, near the top. An email has its subject or a quote above it, and a signature below. */
export function isYes(texts: string[]): boolean {
  const lines = texts
    .flatMap((text) => text.split('\n'))
    .filter((line) => line.trim() && !/^(?:subject:| *>)/i.test(line) && !GREETING.test(line));
  const [first = '', ...rest] = lines;
  return (
    !first.includes('?') &&
    YES.test(
      first
        .toLowerCase()
        .replace(/[^\p{L}\p{N}]+/gu, ' ')
        .trim(),
    ) &&
    !rest.slice(0, 3).some((line) => SECOND_THOUGHTS.test(line))
  );
}

/** The calls that the sender's last turn asked them about, if these messages say yes. Any other answer drops them. */
export async function confirmedCalls(
  { assistant, journal, held }: TurnScope,
  texts: string[],
): Promise<HeldCall[] | undefined> {
  if (![...assistant.tools.values()].some(({ confirm }) => confirm) || !isYes(texts)) return undefined;
  // A yes that was sent before the question was asked answers something else.
  const last = await lastProgressOf(held.db, held.lease.conversation.id, {
    senderId: journal.turn.sender.id,
    before: journal.messages[0]?.id,
    withinMs: VALID_FOR_MS,
  });
  return last?.held;
}

/** Puts confirmed calls into the history as the model's own, so that they run, and resume, like any others. */
export function replayConfirmed({ journal }: TurnScope, calls: { name: string; input: JsonObject }[]): string[] {
  const blocks = calls.map(({ name, input }) => ({
    type: 'tool_use' as const,
    id: `confirmed_${randomUUID().slice(0, 8)}`,
    name,
    input,
  }));
  journal.append({ role: 'assistant', content: blocks });
  return blocks.map(({ id }) => id);
}
