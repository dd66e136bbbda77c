import { contextTag, type TurnContext } from '../sdk/turn-context.ts';
import type { StoredUserBlock } from '../store/history.ts';
import { notesToTell } from './notes.ts';
import { openCalls } from './tool-calls.ts';
import type { TurnScope } from './turn-scope.ts';

/** Appends people's words after the context, or a tool's result before it. The last of several results carries it, if it has news. */
export async function appendInput(scope: TurnScope, blocks: StoredUserBlock[], context: TurnContext): Promise<void> {
  const { journal } = scope;
  const [result] = blocks;
  if (result?.type !== 'tool_result') {
    const notes = await notesToTell(scope);
    journal.append({ role: 'user', content: [{ type: 'text', text: contextTag({ ...context, notes }) }, ...blocks] });
  } else {
    const isNews =
      openCalls(journal.history.entries, journal.turn.id).length === 1 && (context.workflow || context.note);
    journal.append({
      role: 'user',
      content: [isNews ? { ...result, content: `${result.content}\n${contextTag(context)}` } : result],
    });
  }
}
