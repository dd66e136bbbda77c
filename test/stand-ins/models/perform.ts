import type { ServerResponse } from 'node:http';
import type { Dialect, Failure, Prompt, Reply, Script, SeenRequest, StreamEvent } from './dialect.ts';

const CHARACTERS_PER_TOKEN = 4;

/** An image counts as a thousand tokens, whatever its size. */
export function tokensIn(content: object): number {
  const json = JSON.stringify(content, (_key, value) =>
    value?.type === 'image' ? ' '.repeat(1000 * CHARACTERS_PER_TOKEN) : value,
  );
  return Math.ceil(json.length / CHARACTERS_PER_TOKEN);
}

export const countTokens = ({ system, tools, messages }: Prompt): number => tokensIn([system, tools, messages]);

/** Unwinds a dialect's stream at the end of the text. */
class Interruption extends Error {}

function toScript(reply: Reply, request: SeenRequest, dialect: Dialect): Script {
  const counted = reply.usage ?? dialect.cache?.(request);
  async function* pieces() {
    for await (const piece of reply.chunks ?? (reply.text ? [reply.text] : [])) {
      script.text += piece;
      yield piece;
    }
    if (reply.breakStream || reply.error) throw new Interruption();
  }
  const calls = (reply.toolCalls ?? []).map(({ id, name, input }) => {
    return { id, name, json: typeof input === 'string' ? input : JSON.stringify(input) };
  });
  const script: Script = {
    ...reply,
    pieces: pieces(),
    text: '',
    calls,
    stopReason: reply.stopReason ?? (calls.length > 0 ? 'tool_use' : 'end_turn'),
    usage: () => ({
      inputTokens: countTokens(request),
      outputTokens: Math.ceil(JSON.stringify([script.text, calls]).length / CHARACTERS_PER_TOKEN),
      cacheReadTokens: 0,
      cacheWriteTokens: 0,
      ...counted,
    }),
  };
  return script;
}

export function sendJson(response: ServerResponse, body: object, status = 200, headers = {}): void {
  response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
}

export function sendFailure(response: ServerResponse, dialect: Dialect, failure: Failure): void {
  sendJson(response, dialect.errorBody(failure), failure.status, failure.headers);
}

/** Resolves once the event has left, so that cutting the connection afterwards does not lose it. */
function sendEvent(response: ServerResponse, event: StreamEvent | object): Promise<unknown> {
  if (!response.headersSent) response.writeHead(200, { 'content-type': 'text/event-stream' });
  const name = typeof event === 'object' && 'type' in event ? `event: ${event.type}\n` : '';
  const data = typeof event === 'string' ? event : JSON.stringify(event);
  return new Promise((resolve) => response.write(`${name}data: ${data}\n\n`, resolve));
}

export async function perform(reply: Reply, request: SeenRequest, dialect: Dialect, response: ServerResponse) {
  const { error, raw } = reply;
  if (error && (error.status !== 200 || !request.stream)) return sendFailure(response, dialect, error);
  if (raw && !Array.isArray(raw)) return sendJson(response, raw);
  const script = toScript(reply, request, dialect);
  try {
    if (!request.stream) {
      for await (const _ of script.pieces);
      return sendJson(response, dialect.whole(script, request));
    }
    for await (const event of raw ?? dialect.stream(script, request)) {
      if (request.signal.aborted) return;
      await sendEvent(response, event);
    }
  } catch (thrown) {
    if (!(thrown instanceof Interruption)) throw thrown;
    if (error) await sendEvent(response, dialect.errorEvent(error));
    else if (reply.breakStream === true || !request.stream) response.destroy();
  }
  response.end();
}
