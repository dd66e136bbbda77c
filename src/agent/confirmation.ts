import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../sdk/json.ts';
import { type HeldCall, lastProgressOf } from '../store/turns.ts';
import { resultText } from '../tools/run-tool.ts';
import type { TurnScope } from './turn-scope.ts';
import { isYes } from './yes.ts';

// The gateway puts the question and reads the answer itself. A model could misdescribe the call, or hear a yes that nobody said.

const VALID_FOR_MS = 24 * 3_600_000;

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
