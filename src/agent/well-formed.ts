import type { AssistantBlock, Message, ToolResultBlock, UserBlock } from '../sdk/messages.ts';
import { OUTCOME_UNKNOWN, resultText } from '../tools/run-tool.ts';

/**
 * Makes any history into one that every provider accepts: see `ModelRequest.messages`.
 * It changes nothing in a history that is well formed already, so the prompt's prefix stays stable.
 */
export function wellFormed(history: readonly Message[]): Message[] {
  const messages: Message[] = [];
  const usedIds = new Set<string>();
  let calls: { asked: string; sent: string }[] = [];
  let input: UserBlock[] = [];

  const closeInput = () => {
    const results = input.filter((block) => block.type === 'tool_result');
    const answers = calls.map(({ asked, sent }): ToolResultBlock => {
      const index = results.findIndex(({ tool_use_id }) => tool_use_id === asked);
      const [found] = index === -1 ? [] : results.splice(index, 1);
      const result = found ?? { type: 'tool_result', content: resultText(OUTCOME_UNKNOWN.value), is_error: true };
      return { ...result, tool_use_id: sent, content: result.content.trim() ? result.content : '(nothing)' };
    });
    const content = [...answers, ...input.filter((block) => block.type !== 'tool_result')];
    if (content.length > 0) messages.push({ role: 'user', content });
    calls = [];
    input = [];
  };

  /** Some servers number their calls afresh in each response. */
  const withOwnId = (block: AssistantBlock): AssistantBlock => {
    if (block.type !== 'tool_use') return block;
    let sent = block.id || 'call';
    for (let copy = 2; usedIds.has(sent); copy++) sent = `${block.id}_${copy}`;
    usedIds.add(sent);
    calls.push({ asked: block.id, sent });
    return { ...block, id: sent, name: block.name.replace(/[^\w-]/g, '_').slice(0, 64) || 'unnamed' };
  };

  for (const message of history) {
    if (message.role === 'user') {
      input.push(...message.content.filter(isNotBlank));
      continue;
    }
    const content = message.content.filter(isNotBlank);
    if (!content.some(({ type }) => type === 'text' || type === 'tool_use')) continue;
    closeInput();
    const last = messages.at(-1);
    if (last?.role === 'assistant') last.content.push(...content.map(withOwnId));
    else if (last) messages.push({ role: 'assistant', content: content.map(withOwnId) });
  }
  closeInput();
  if (messages.at(-1)?.role !== 'user') messages.push({ role: 'user', content: [{ type: 'text', text: '(Go on.)' }] });
  return messages;
}

const isNotBlank = (block: UserBlock | AssistantBlock) => block.type !== 'text' || block.text.trim() !== '';
