import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { z } from 'zod';
import { anthropicDialect } from './models/anthropic.ts';
import { chatDialect } from './models/chat-completions.ts';
import { type Api, type Dialect, Refusal, type Reply, refuseIf, type SeenRequest } from './models/dialect.ts';
import { type Embed, embeddingRequest, embeddingResponse } from './models/embeddings.ts';
import { countTokens, perform, sendFailure, sendJson } from './models/perform.ts';
import { type RateLimit, rateLimiter } from './models/rate-limit.ts';
import { responsesDialect } from './models/responses.ts';

export type { Reply, SeenRequest };
export type Respond = (request: SeenRequest) => string | Reply | Promise<string | Reply>;

export const MODEL_PLUGINS = ['anthropic', 'openai', 'ollama', 'openai_compatible'] as const;
export type ModelPlugin = (typeof MODEL_PLUGINS)[number];

const API_KEY = 'stand-in-model-key';
const MODEL_IDS: Record<ModelPlugin, string> = {
  anthropic: 'claude-sonnet-5-5',
  openai: 'gpt-6.1-sol',
  ollama: 'qwen3:8b',
  openai_compatible: 'local-model',
};

export interface Models {
  /** If it throws, the client gets a 500 with the error's message. */
  respond: Respond;
  /** Answers `/v1/embeddings`. If it throws, the client gets a 500. */
  embed: Embed;
  /** Every request that reached `embed`. */
  embedded: { model: string; texts: string[] }[];
  /** A prompt of more tokens than this is refused. */
  contextWindow: number | undefined;
  /** Enforced over all models and APIs, and stated in each vendor's headers. */
  rateLimit: RateLimit | undefined;
  /** How many requests it has turned away with a 429. */
  rateLimited: number;
  /** OAuth tokens that are taken in place of the key. */
  accessTokens: ReadonlySet<string>;
  /** Every request that reached `respond`. */
  requests: SeenRequest[];
  /** Every request that the server refused with a 400 of its own accord. */
  refusals: { api: Api; message: string; body: string }[];
  /** An entry for the config's `providers`. */
  provider(plugin: ModelPlugin): { plugin: ModelPlugin; base_url: string; api_key: string };
  model(plugin: ModelPlugin): string;
  close(): Promise<void>;
}

/** Like a local server, Chat Completions also serves a client with no key at all. */
function isAuthorized({ headers }: IncomingMessage, api: Api, accessTokens: ReadonlySet<string>): boolean {
  if (accessTokens.has(headers.authorization?.replace(/^Bearer /, '') ?? '')) return !headers['x-api-key'];
  if (api === 'anthropic') return headers['x-api-key'] === API_KEY && headers['anthropic-version'] !== undefined;
  return headers.authorization === `Bearer ${API_KEY}` || (api === 'chat' && headers.authorization === undefined);
}

function parseBody(json: string): Record<string, unknown> {
  return JSON.parse(json, (_key, value) => {
    refuseIf(typeof value === 'string' && !value.isWellFormed(), 'the body is not valid JSON: lone surrogate');
    return value;
  });
}

async function serve(
  models: Models,
  { dialect, limiter }: { dialect: Dialect; limiter: ReturnType<typeof rateLimiter> },
  incoming: IncomingMessage,
  response: ServerResponse,
) {
  const { api } = dialect;
  const hangUp = new AbortController();
  response.on('close', () => response.writableEnded || hangUp.abort());
  const sent = await buffer(incoming);
  if (!isAuthorized(incoming, api, models.accessTokens)) {
    return sendFailure(response, dialect, { status: 401, message: 'invalid API key' });
  }

  const refuse = (error: unknown) => {
    const refusal = error instanceof z.ZodError ? new Refusal(z.prettifyError(error)) : error;
    if (!(refusal instanceof Refusal)) throw error;
    models.refusals.push({ api, message: refusal.message, body: sent.toString() });
    sendFailure(response, dialect, { status: 400, message: refusal.message, code: refusal.code });
  };

  if (incoming.url === '/v1/embeddings') {
    const { data, error } = embeddingRequest.safeParse(parseBody(sent.toString()));
    if (!data) return refuse(error);
    models.embedded.push({ model: data.model, texts: data.input });
    return sendJson(response, embeddingResponse(await models.embed(data.input, data.model), data.model));
  }

  let request: SeenRequest;
  try {
    const body = parseBody(sent.toString());
    request = {
      ...dialect.read(body),
      api,
      body,
      headers: incoming.headers,
      bytes: sent.length,
      signal: hangUp.signal,
    };
    const limit = models.contextWindow;
    if (limit !== undefined && countTokens(request) > limit) throw dialect.overflow(countTokens(request), limit);
  } catch (error) {
    return refuse(error);
  }

  const verdict = models.rateLimit && limiter(models.rateLimit, api, countTokens(request));
  for (const [name, value] of Object.entries(verdict?.headers ?? {})) response.setHeader(name, value);
  if (verdict?.isOver) {
    models.rateLimited++;
    return sendFailure(response, dialect, { status: 429 });
  }

  models.requests.push(request);
  const reply = await models.respond(request);
  await perform(typeof reply === 'string' ? { text: reply } : reply, request, dialect, response);
}

/** One loopback server for Anthropic Messages, OpenAI Responses and Chat Completions, as strict as the strictest. */
export async function startModels(
  respond: Respond = () => 'Hello.',
  options: { contextWindow?: number } = {},
): Promise<Models> {
  const dialects = new Map([
    ['/v1/messages', anthropicDialect()],
    ['/v1/responses', responsesDialect()],
    ['/v1/chat/completions', chatDialect],
    ['/v1/embeddings', chatDialect],
  ]);
  const limiter = rateLimiter();
  const server = createServer((incoming, response) => {
    const dialect = incoming.method === 'POST' ? dialects.get(incoming.url ?? '') : undefined;
    if (!dialect) return void response.writeHead(404).end('404 page not found');
    serve(models, { dialect, limiter }, incoming, response).catch((error) => {
      if (response.headersSent) response.destroy();
      else sendFailure(response, dialect, { status: 500, message: String(error) });
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${z.object({ port: z.number() }).parse(server.address()).port}`;

  const models: Models = {
    respond,
    contextWindow: options.contextWindow,
    embed: (texts) => texts.map((text) => [1, text.length]),
    embedded: [],
    rateLimit: undefined,
    rateLimited: 0,
    accessTokens: new Set(),
    requests: [],
    refusals: [],
    provider: (plugin) => ({ plugin, base_url: plugin === 'anthropic' ? url : `${url}/v1`, api_key: API_KEY }),
    model: (plugin) => MODEL_IDS[plugin],
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
  return models;
}
