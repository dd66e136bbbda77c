import { randomUUID } from 'node:crypto';
import {
  type AssistantBlock,
  defineProvider,
  type ModelRequest,
  modelResponse,
  readTurnContext,
  SwitchboardError,
} from 'switchboard/sdk';
import { exchangesOf } from './history.ts';
import { chooseIntent } from './intent.ts';
import { type Move, takeTurn } from './turn.ts';

export default defineProvider(() => ({
  async createMessage(request) {
    request.signal.throwIfAborted();
    const move = decide(request);
    if ('say' in move) request.onText?.(move.say);
    const content: AssistantBlock[] =
      'say' in move
        ? [{ type: 'text', text: move.say }]
        : move.calls.map((call) => ({ type: 'tool_use', id: `call_${randomUUID().replaceAll('-', '')}`, ...call }));
    return modelResponse(content, { model: request.model.id, usage: { inputTokens: 0, outputTokens: 0 } });
  },
}));

function decide({ purpose, messages, tools, toolChoice, standingIn = false }: ModelRequest): Move {
  if (purpose !== 'turn' && purpose !== 'intent') {
    const tier = purpose === 'task' ? 'main' : 'utility';
    throw new SwitchboardError(
      'unsupported',
      `The offline provider fills in forms by rule, and a "${purpose}" call needs a language model.`,
      { hint: `Set ANTHROPIC_API_KEY or OPENAI_API_KEY, or name a language model under models.${tier}.` },
    );
  }
  const context = readTurnContext(messages);
  const exchanges = exchangesOf(messages);
  if (purpose === 'turn') {
    return takeTurn({ context, exchanges, tools: toolChoice === 'none' ? [] : tools, standingIn });
  }
  const intent = context ? chooseIntent(exchanges.at(-1)?.said ?? [], context) : 'none';
  return toolChoice === 'none' ? { say: intent } : { calls: [{ name: 'choose_intent', input: { intent } }] };
}
