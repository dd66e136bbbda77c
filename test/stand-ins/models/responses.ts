import { openAiErrorBody, openAiOverflow } from './chat-completions.ts';
import { type Dialect, halves, newId, type Script, type SeenRequest } from './dialect.ts';
import { type Reasoning, readResponsesRequest } from './responses-request.ts';

const INCOMPLETE: Record<string, string> = { max_tokens: 'max_output_tokens', refusal: 'content_filter' };

function messageItem(id: string, phase: string, text: string) {
  const content = [{ type: 'output_text', text, annotations: [] }];
  return { type: 'message', id, role: 'assistant', status: 'completed', phase, content };
}

function callItems(script: Script) {
  const status = script.stopReason === 'max_tokens' ? 'incomplete' : 'completed';
  return script.calls.map(({ id = newId('call'), name, json }) => {
    return { type: 'function_call', id: newId('fc'), call_id: id, name, arguments: json, status };
  });
}

function reasoningItem({ thinking, bareReasoning }: Script) {
  const summary = thinking ? [{ type: 'summary_text', text: thinking }] : [];
  return { type: 'reasoning', id: newId('rs'), summary, encrypted_content: bareReasoning ? null : newId('sealed') };
}

/** OpenAI's Responses API, for a client that stores nothing there. */
export function responsesDialect(): Dialect {
  const known = new Map<string, Reasoning>();

  function finish(script: Script, request: SeenRequest, output: { id: string; encrypted_content?: string | null }[]) {
    const [first, ...partners] = output;
    if (first && script.thinking !== undefined) {
      const partnerIds = partners.map(({ id }) => id);
      known.set(first.id, { thinking: script.thinking, encrypted: first.encrypted_content ?? '', partnerIds });
    }
    const { inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens } = script.usage();
    const reason = INCOMPLETE[script.stopReason];
    return {
      id: newId('resp'),
      object: 'response',
      model: request.model,
      status: reason ? 'incomplete' : 'completed',
      incomplete_details: reason ? { reason } : null,
      error: null,
      output,
      usage: {
        input_tokens: inputTokens + cacheReadTokens + cacheWriteTokens,
        input_tokens_details: { cached_tokens: cacheReadTokens, cache_write_tokens: cacheWriteTokens },
        output_tokens: outputTokens,
      },
    };
  }

  return {
    api: 'responses',
    read: (body) => readResponsesRequest(body, known),
    errorBody: openAiErrorBody,
    overflow: openAiOverflow,

    errorEvent(failure) {
      const { type, code, message } = openAiErrorBody(failure).error;
      const error = { code: code ?? type, message };
      return { type: 'response.failed', response: { status: 'failed', output: [], error } };
    },

    whole: (script, request) =>
      finish(script, request, [
        ...(script.thinking === undefined ? [] : [reasoningItem(script)]),
        ...(script.commentary ? [messageItem(newId('msg'), 'commentary', script.commentary)] : []),
        ...(script.text ? [messageItem(newId('msg'), 'final_answer', script.text)] : []),
        ...callItems(script),
      ]),

    async *stream(script, request) {
      const output: { id: string }[] = [];
      const event = (name: string, rest: object) => ({
        type: `response.${name}`,
        output_index: output.length,
        ...rest,
      });
      const done = (item: { id: string }) => {
        const closing = event('output_item.done', { item });
        output.push(item);
        return closing;
      };
      async function* message(phase: string, pieces: Iterable<string> | AsyncIterable<string>) {
        const id = newId('msg');
        let text: string | undefined;
        for await (const delta of pieces) {
          if (text === undefined) {
            yield event('output_item.added', { item: { ...messageItem(id, phase, ''), content: [] } });
          }
          text = (text ?? '') + delta;
          yield event('output_text.delta', { item_id: id, content_index: 0, delta });
        }
        if (text !== undefined) yield done(messageItem(id, phase, text));
      }

      yield { type: 'response.created', response: { status: 'in_progress', model: request.model, output: [] } };
      if (script.thinking !== undefined) {
        const item = reasoningItem(script);
        yield event('output_item.added', { item: { ...item, encrypted_content: 'partial' } });
        yield done(item);
      }
      if (script.commentary) yield* message('commentary', [script.commentary]);
      yield* message('final_answer', script.pieces);
      for (const item of callItems(script)) {
        yield event('output_item.added', { item: { ...item, arguments: '', status: 'in_progress' } });
        for (const delta of halves(item.arguments)) {
          yield event('function_call_arguments.delta', { item_id: item.id, delta });
        }
        yield done(item);
      }
      const response = finish(script, request, output);
      yield { type: `response.${response.status}`, response };
    },
  };
}
