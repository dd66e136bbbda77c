import type OpenAI from 'openai';
import type { AssistantBlock, ModelRequest, UserBlock } from 'switchboard/sdk';
import { dataUrl, resultText } from '../_model-api/history.ts';
import { effort } from '../_model-api/request.ts';

type ChatMessage = OpenAI.ChatCompletionMessageParam;

export const VALID_TOOL_ID = /^[\w.:-]{1,40}$/;

/** Where servers put thinking. A thinking block's signature names its field, and it goes back under that name. */
export const REASONING_FIELDS = ['reasoning_content', 'reasoning'] as const;

function userMessages(blocks: UserBlock[]): ChatMessage[] {
  const results: ChatMessage[] = [];
  const parts: OpenAI.ChatCompletionContentPart[] = [];
  for (const block of blocks) {
    if (block.type === 'text') parts.push({ type: 'text', text: block.text });
    else if (block.type === 'image') parts.push({ type: 'image_url', image_url: { url: dataUrl(block) } });
    else results.push({ role: 'tool', tool_call_id: block.tool_use_id, content: resultText(block) });
  }
  if (parts.length === 0) return results;
  // Not every server takes a list of parts, so text alone goes as a string.
  const content = parts.every((part) => part.type === 'text') ? parts.map(({ text }) => text).join('\n\n') : parts;
  return [...results, { role: 'user', content }];
}

function assistantMessage(blocks: AssistantBlock[]): ChatMessage {
  const content = blocks.flatMap((block) => (block.type === 'text' ? [block.text] : [])).join('\n\n');
  const calls = blocks
    .filter((block) => block.type === 'tool_use')
    .map(({ id, name, input }): OpenAI.ChatCompletionMessageToolCall => {
      return { id, type: 'function', function: { name, arguments: JSON.stringify(input) } };
    });
  if (calls.length === 0) return { role: 'assistant', content };
  const thought = blocks.find((block) => block.type === 'thinking');
  const field = REASONING_FIELDS.find((name) => name === thought?.signature);
  return { role: 'assistant', content, tool_calls: calls, ...(field && { [field]: thought?.thinking }) };
}

export function toParams(request: ModelRequest): Omit<OpenAI.ChatCompletionCreateParamsNonStreaming, 'stream'> {
  const system: ChatMessage[] = request.system ? [{ role: 'system', content: request.system }] : [];
  const history = request.messages.flatMap(({ role, content }) =>
    role === 'user' ? userMessages(content) : [assistantMessage(content)],
  );
  const tools = request.tools.map(({ name, description, input_schema }): OpenAI.ChatCompletionTool => {
    return { type: 'function', function: { name, description, parameters: input_schema } };
  });
  return {
    model: request.model.id,
    // Ollama and others ignore the newer `max_completion_tokens`.
    max_tokens: request.maxTokens,
    reasoning_effort: effort(request),
    ...(tools.length > 0 && { tools, tool_choice: request.toolChoice }),
    messages: [...system, ...history],
  };
}
