import type { Notes } from '../sdk/tool.ts';
import type { TurnContext } from '../sdk/turn-context.ts';
import { notesOn } from '../store/notes.ts';
import type { TurnScope } from './turn-scope.ts';

/** Undefined wherever someone else could read them, or could be passing for the sender. */
export function notesOf({ journal, held }: TurnScope): Notes | undefined {
  const { assistant, channel, shared, scope } = held.lease.conversation;
  const { id: senderId, verified } = journal.turn.sender;
  return verified && !shared && scope !== 'test' ? notesOn(held.db, { assistant, channel, senderId }) : undefined;
}

/** The sender's notes, unless the history shows these very ones already. */
export async function notesToTell(scope: TurnScope): Promise<TurnContext['notes']> {
  // Only a tool can have written any.
  const notes = scope.assistant.tools.size > 0 ? await notesOf(scope)?.list() : undefined;
  if (!notes) return undefined;
  const contexts = scope.journal.history.entries.flatMap(({ message }) =>
    message.role === 'user' && message.content[0]?.type === 'text' ? [message.content[0].text] : [],
  );
  const last = contexts.findLast((text) => text.startsWith('<context>') && text.includes('"notes":'));
  const told = last ? JSON.parse(last.slice('<context>'.length, -'</context>'.length)).notes : {};
  return JSON.stringify(told) === JSON.stringify(notes) ? undefined : notes;
}
