import type { History, StoredUserBlock } from '../store/history.ts';

const LEFT_OUT = '(Left out, because the request that held it was refused.)';

/** What a model has refused once it would refuse in every later turn, so those are not shown it. It stays stored. */
export function withoutRefusedInput(history: History): History {
  const refusedTurns = new Set(
    history.entries.flatMap(({ message, turnId }) => ('refused' in message ? [turnId] : [])),
  );
  const entries = history.entries.map((entry) =>
    entry.message.role === 'user' && refusedTurns.has(entry.turnId)
      ? { ...entry, message: { ...entry.message, content: entry.message.content.map(leaveOut) } }
      : entry,
  );
  return { ...history, entries };
}

function leaveOut(block: StoredUserBlock): StoredUserBlock {
  if (block.type === 'tool_result') return { ...block, content: LEFT_OUT };
  return block.type === 'text' && block.text.startsWith('<context>') ? block : { type: 'text', text: LEFT_OUT };
}
