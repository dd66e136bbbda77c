import { readChatRequest } from './chat-completions-request.ts';
import { type Dialect, type Failure, halves, newId, Refusal, type Script } from './dialect.ts';

const FINISH_REASONS: Record<string, string> = {
  tool_use: 'tool_calls',
  max_tokens: 'length',
  refusal: 'content_filter',
};

export function openAiErrorBody({ status, type, code, message }: Failure) {
  type ??=
    status === 429 ? 'rate_limit_exceeded' : status >= 400 && status < 500 ? 'invalid_request_error' : 'server_error';
  return { error: { type, code: code ?? null, message: message ?? type, param: null } };
}

export function openAiOverflow(tokens: number, limit: number): Refusal {
  return new Refusal(`The maximum context length is ${limit} tokens, not ${tokens}.`, 'context_length_exceeded');
}

function usage(script: Script) {
  const { inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens } = script.usage();
  return {
    prompt_tokens: inputTokens + cacheReadTokens + cacheWriteTokens,
    prompt_tokens_details: { cached_tokens: cacheReadTokens, cache_write_tokens: cacheWriteTokens },
    completion_tokens: outputTokens,
  };
}

const finishReason = (script: Script) => FINISH_REASONS[script.stopReason] ?? 'stop';

/** Chat Completions, as a well-behaved server speaks it. A reply's `raw` plays the others. */
export const chatDialect: Dialect = {
  api: 'chat',
  read: readChatRequest,
  errorBody: openAiErrorBody,
  errorEvent: openAiErrorBody,
  overflow: openAiOverflow,

  whole(script, { model }) {
    const calls = script.calls.map(({ id = newId('call'), name, json }) => {
      return { id, type: 'function', function: { name, arguments: json } };
    });
    const message = {
      role: 'assistant',
      content: script.text || null,
      reasoning: script.thinking,
      ...(calls.length > 0 && { tool_calls: calls }),
    };
    const choices = [{ index: 0, message, finish_reason: finishReason(script) }];
    return { id: newId('chatcmpl'), object: 'chat.completion', model, choices, usage: usage(script) };
  },

  async *stream(script, { model, body }) {
    const envelope = { id: newId('chatcmpl'), object: 'chat.completion.chunk', model };
    const chunk = (delta: object, finish: string | null = null) => {
      return { ...envelope, choices: [{ index: 0, delta, finish_reason: finish }] };
    };
    yield chunk({ role: 'assistant', content: '' });
    if (script.thinking) yield chunk({ reasoning: script.thinking });
    for await (const content of script.pieces) yield chunk({ content });
    for (const [index, { id = newId('call'), name, json }] of script.calls.entries()) {
      yield chunk({ tool_calls: [{ index, id, type: 'function', function: { name, arguments: '' } }] });
      for (const piece of halves(json)) yield chunk({ tool_calls: [{ index, function: { arguments: piece } }] });
    }
    yield chunk({}, finishReason(script));
    if (body.stream_options) yield { ...envelope, choices: [], usage: usage(script) };
    yield '[DONE]';
  },
};
