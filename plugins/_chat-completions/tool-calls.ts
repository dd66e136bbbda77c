import { randomUUID } from 'node:crypto';
import type { ModelRequest, ToolUseBlock } from 'switchboard/sdk';
import { parseJson } from '../_model-api/parse-json.ts';
import { toolUse } from '../_model-api/tool-call.ts';
import type { CallPiece } from './chunk.ts';

export interface Call {
  index?: number | null;
  id?: string | null;
  name: string;
  json: string;
}

/** Servers give every call the same index, or none, or repeat an id or a name on each piece: no one sign will do. */
function continuedCall(calls: Call[], { index, id, function: piece }: CallPiece): Call | undefined {
  const candidates = id ? calls.filter((call) => call.id === id) : calls;
  const atIndex = candidates.findLast((call) => call.index === index);
  if (!piece?.name) return atIndex ?? candidates.at(-1) ?? calls.at(-1);
  if (!atIndex?.name) return atIndex;
  const isAnother = piece.name !== atIndex.name || (piece.arguments && parseJson(atIndex.json) !== undefined);
  return isAnother ? undefined : atIndex;
}

export function assembleCalls(pieces: CallPiece[]): Call[] {
  const calls: Call[] = [];
  for (const piece of pieces) {
    const call = continuedCall(calls, piece) ?? { index: piece.index, id: piece.id, name: '', json: '' };
    if (!calls.includes(call)) calls.push(call);
    call.name ||= piece.function?.name ?? '';
    call.json += piece.function?.arguments ?? '';
  }
  return calls.filter((call) => call.name);
}

/** A call gets an id of ours if it has none, or one that the conversation has already used. */
export function toToolUses(calls: Call[], { messages }: ModelRequest): ToolUseBlock[] {
  const taken = new Set<string>();
  for (const { content } of messages) {
    for (const block of content) if (block.type === 'tool_use') taken.add(block.id);
  }
  return calls.map((call) => {
    const id = call.id && !taken.has(call.id) ? call.id : `call_${randomUUID().replaceAll('-', '')}`;
    taken.add(id);
    return toolUse({ ...call, id });
  });
}
