import { prefixCache } from './anthropic-cache.ts';
import { readAnthropicRequest, signThinking } from './anthropic-request.ts';
import { searchBlocks } from './anthropic-search.ts';
import { type Dialect, type Failure, halves, newId, Refusal, type Script, type SeenRequest } from './dialect.ts';

const ERROR_TYPES: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  403: 'permission_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  529: 'overloaded_error',
};

function errorBody({ status, type = ERROR_TYPES[status] ?? 'api_error', message = type, code }: Failure) {
  return { type: 'error', error: { type, message, ...(code && { details: { error_code: code } }) } };
}

function envelope(script: Script, request: SeenRequest) {
  const counts = script.usage();
  const usage = {
    input_tokens: counts.inputTokens,
    output_tokens: counts.outputTokens,
    cache_read_input_tokens: counts.cacheReadTokens || null,
    cache_creation_input_tokens: counts.cacheWriteTokens || null,
  };
  return { id: newId('msg'), type: 'message', role: 'assistant', model: request.model, usage };
}

/** Anthropic's Messages API. */
export function anthropicDialect(): Dialect {
  const pausedTexts = new Set<string>();

  function stopReason(script: Script) {
    if (script.stopReason === 'pause_turn') pausedTexts.add(script.text);
    return script.stopReason;
  }

  return {
    api: 'anthropic',
    read: (body) => readAnthropicRequest(body, pausedTexts),
    cache: prefixCache(),
    errorBody,
    errorEvent: errorBody,
    overflow: (tokens, limit) => new Refusal(`prompt is too long: ${tokens} tokens > ${limit} maximum`),

    whole(script, request) {
      const { thinking, text, calls } = script;
      const content: object[] = [];
      if (thinking !== undefined) {
        content.push({ type: 'thinking', thinking, signature: signThinking(thinking, request, request.messages) });
      }
      if (script.toolSearch) content.push(...searchBlocks(script.toolSearch));
      if (text) content.push({ type: 'text', text });
      for (const { id = newId('toolu'), name, json } of calls) {
        content.push({ type: 'tool_use', id, name, input: script.stopReason === 'max_tokens' ? {} : JSON.parse(json) });
      }
      return { ...envelope(script, request), content, stop_reason: stopReason(script) };
    },

    async *stream(script, request) {
      let index = -1;
      const start = (block: object) => ({ type: 'content_block_start', index: ++index, content_block: block });
      const add = (delta: object) => ({ type: 'content_block_delta', index, delta });
      const stop = () => ({ type: 'content_block_stop', index });

      const message = envelope(script, request);
      const usage = { ...message.usage, output_tokens: 1 };
      yield { type: 'message_start', message: { ...message, usage, content: [], stop_reason: null } };
      yield { type: 'ping' };
      if (script.thinking !== undefined) {
        yield start({ type: 'thinking', thinking: '', signature: '' });
        yield add({ type: 'thinking_delta', thinking: script.thinking });
        yield add({ type: 'signature_delta', signature: signThinking(script.thinking, request, request.messages) });
        yield stop();
      }
      if (script.toolSearch) {
        const [call, result] = searchBlocks(script.toolSearch);
        yield start({ ...call, input: {} });
        for (const piece of halves(JSON.stringify(call.input))) {
          yield add({ type: 'input_json_delta', partial_json: piece });
        }
        yield* [stop(), start(result), stop()];
      }
      let writing = false;
      for await (const text of script.pieces) {
        if (!writing) yield start({ type: 'text', text: '' });
        writing = true;
        yield add({ type: 'text_delta', text });
      }
      if (writing) yield stop();
      for (const { id = newId('toolu'), name, json } of script.calls) {
        yield start({ type: 'tool_use', id, name, input: {} });
        for (const piece of halves(json === '{}' ? '' : json)) {
          yield add({ type: 'input_json_delta', partial_json: piece });
        }
        yield stop();
      }
      const delta = { stop_reason: stopReason(script) };
      yield { type: 'message_delta', delta, usage: { output_tokens: script.usage().outputTokens } };
      yield { type: 'message_stop' };
    },
  };
}
