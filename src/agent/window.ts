import { clipToTokens, estimateTokens, TOKENS_AN_IMAGE } from '../models/tokens.ts';
import type { HistoryEntry, HistoryMessage } from '../store/history.ts';

const SHORTEST_BLOCK_TOKENS = 50;

/** Where the gateway's context begins within a block. It is never cut. */
const CONTEXT_TAG = '<context>';

export function tokensOf(entries: readonly HistoryEntry[]): number {
  let tokens = 0;
  for (const { message } of entries) {
    for (const block of message.content) {
      if (block.type === 'image') tokens += TOKENS_AN_IMAGE;
      else if (block.type === 'text') tokens += estimateTokens(block.text) + 4;
      else if (block.type === 'tool_result') tokens += estimateTokens(block.content) + 20;
      else if (block.type === 'tool_use') tokens += estimateTokens(JSON.stringify(block));
      else if (block.type === 'thinking') tokens += estimateTokens(block.thinking);
    }
  }
  return tokens;
}

export function byTurn(entries: readonly HistoryEntry[]): HistoryEntry[][] {
  const turns: HistoryEntry[][] = [];
  for (const entry of entries) {
    const last = turns.at(-1);
    if (last?.[0]?.turnId === entry.turnId) last.push(entry);
    else turns.push([entry]);
  }
  return turns;
}

/** The latest whole turns that stay within both limits, and always the very last. */
export function latestTurns(
  entries: readonly HistoryEntry[],
  limits: { tokens: number; entries?: number },
): HistoryEntry[] {
  const kept: HistoryEntry[] = [];
  let tokens = 0;
  for (const turn of byTurn(entries).toReversed()) {
    tokens += tokensOf(turn);
    if (kept.length > 0 && (tokens > limits.tokens || kept.length + turn.length > (limits.entries ?? Infinity))) break;
    kept.unshift(...turn);
  }
  return kept;
}

/**
 * What of a history fits in a prompt. Old turns go first. If the present turn is too large by itself, its longest
 * texts are cut, and `blockTokens` says to what length.
 */
export function fitWindow(
  entries: readonly HistoryEntry[],
  tokens: number,
): { entries: HistoryEntry[]; blockTokens?: number } {
  const whole = latestTurns(entries, { tokens });
  if (tokensOf(whole) <= tokens) return { entries: whole };
  for (let blockTokens = Math.max(tokens, 0); ; blockTokens = Math.floor(blockTokens * 0.75)) {
    const cut = whole.map((entry) => ({ ...entry, message: cutTo(blockTokens, entry.message) }));
    if (tokensOf(cut) <= tokens || blockTokens < SHORTEST_BLOCK_TOKENS) return { entries: cut, blockTokens };
  }
}

function cutTo(tokens: number, message: HistoryMessage): HistoryMessage {
  if (message.role === 'assistant') return message;
  const cut = (text: string) => {
    const end = text.includes(CONTEXT_TAG) ? text.indexOf(CONTEXT_TAG) : text.length;
    return clipToTokens(text.slice(0, end), Math.max(tokens, SHORTEST_BLOCK_TOKENS)) + text.slice(end);
  };
  const content = message.content.map((block) => {
    if (block.type === 'text') return { ...block, text: cut(block.text) };
    return block.type === 'tool_result' ? { ...block, content: cut(block.content) } : block;
  });
  return { role: 'user', content };
}
