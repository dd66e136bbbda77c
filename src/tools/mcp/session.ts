import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport, StreamableHTTPError } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import {
  CallToolResultSchema,
  ErrorCode,
  ListToolsResultSchema,
  McpError,
  type Tool,
  ToolListChangedNotificationSchema,
} from '@modelcontextprotocol/sdk/types.js';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import type { Json, JsonObject } from '../../sdk/json.ts';
import type { Logger } from '../../sdk/plugin.ts';
import { clip } from '../../text/clip.ts';
import { settlesWithin } from '../../time/deadline.ts';
import { portableSchema } from './input-schema.ts';
import { type Listing, listingSchema } from './listing.ts';
import { publicName } from './names.ts';
import { resultOf } from './results.ts';
import { MAX_MESSAGE_BYTES, type McpServerConfig, TOO_LARGE } from './schema.ts';
import { StdioTransport } from './stdio-transport.ts';

const MAX_TOOLS = 500;
const MAX_PAGES = 100;
const MAX_DESCRIPTION_LENGTH = 4000;

/** One connection to a server, from its opening until it drops. Only this file and those it imports load the SDK. */
export class Session {
  /** Resolves to why it dropped. */
  readonly dropped: Promise<string>;
  readonly #config: McpServerConfig;
  readonly #client = new Client({ name: 'switchboard', version: '1' });
  readonly #transport: StdioTransport | StreamableHTTPClientTransport;
  #drop: (why: string) => void = () => undefined;
  #whyDropped: string | undefined;
  #probing: Promise<void> | undefined;

  constructor(config: McpServerConfig, onToolsChanged: () => void) {
    const { address } = config;
    this.#config = config;
    this.dropped = new Promise((resolve) => {
      this.#drop = (why) => {
        this.#whyDropped ??= why;
        resolve(why);
      };
    });
    this.#transport =
      'url' in address
        ? new StreamableHTTPClientTransport(new URL(address.url), {
            requestInit: { headers: address.headers },
            fetch: (url, init) => boundedFetch(url, init, this.#drop),
          })
        : new StdioTransport(address, this.#drop);
    this.#client.setNotificationHandler(ToolListChangedNotificationSchema, onToolsChanged);
  }

  async open(): Promise<void> {
    await this.#client.connect(this.#transport);
    // Over HTTP nothing closes when a server goes: a broken stream or request is the only sign.
    this.#client.onerror = () => void this.probe();
  }

  /** Drops the session unless the server answers. An error of its own making is an answer. */
  probe(): Promise<void> {
    this.#probing ??= this.#client
      .ping({ timeout: Math.max(this.#config.timeoutMs, 30_000) })
      .then(
        () => undefined,
        (error) => (isAnswer(error) ? undefined : this.#drop(reasonOf(error))),
      )
      .finally(() => {
        this.#probing = undefined;
      });
    return this.#probing;
  }

  async list(log: Logger): Promise<Listing> {
    const tools = new Map<string, Tool>();
    let cursor: string | undefined;
    for (let pages = 1; pages === 1 || cursor; pages++) {
      // Not `listTools`, which compiles each output schema and fails whole on one that it cannot read.
      const page = await this.#client.request({ method: 'tools/list', params: { cursor } }, ListToolsResultSchema);
      for (const tool of page.tools) tools.set(tool.name, tool);
      cursor = page.nextCursor;
      if (tools.size > MAX_TOOLS || pages > MAX_PAGES) {
        throw new SwitchboardError('too_large', `It lists over ${MAX_TOOLS} tools, or ${MAX_PAGES} pages of them`);
      }
    }
    const offered = [...tools.values()].flatMap(({ name, description, title, annotations, execution, ...tool }) => {
      const inputSchema = portableSchema(tool.inputSchema);
      if (!inputSchema) log.warn({ tool: name }, "An MCP server's tool has an invalid schema, and is left out");
      if (!inputSchema || execution?.taskSupport === 'required') return [];
      return {
        name: publicName(this.#config.id, name, [...tools.keys()]),
        ownName: name,
        description: clip(description || title || name, MAX_DESCRIPTION_LENGTH),
        inputSchema,
        hintsIdempotent: Boolean(annotations?.readOnlyHint || annotations?.idempotentHint),
      };
    });
    return listingSchema.parse(offered).sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async call(name: string, input: JsonObject, signal: AbortSignal): Promise<Json> {
    const request = { method: 'tools/call', params: { name, arguments: input } };
    // The tool's own deadline comes first, through the signal.
    const options = { signal, timeout: this.#config.timeoutMs * 2 };
    const answer = await this.#client.request(request, CallToolResultSchema, options).catch((error) => {
      if (isAnswer(error)) throw error;
      if (error instanceof StreamableHTTPError && error.code === 404) {
        this.#drop('It has ended the session');
        throw new SwitchboardError(
          'not_connected',
          `The MCP server "${this.#config.id}" ended its session, so the call was not run`,
        );
      }
      throw new SwitchboardError(
        'unavailable',
        `The MCP server "${this.#config.id}" did not answer, so the call's outcome is unknown: ${this.#whyDropped ?? reasonOf(error)}`,
      );
    });
    return resultOf(answer);
  }

  async close(): Promise<void> {
    this.#client.onerror = undefined;
    if ('terminateSession' in this.#transport) await settlesWithin(1000, this.#transport.terminateSession());
    await this.#transport.close();
  }
}

const isAnswer = (error: unknown) =>
  error instanceof McpError && error.code !== ErrorCode.ConnectionClosed && error.code !== ErrorCode.RequestTimeout;

export function reasonOf(error: unknown): string {
  if (error instanceof StreamableHTTPError) return `${error.message} (status ${error.code})`;
  return describeError(error instanceof TypeError && error.cause ? error.cause : error);
}

/** The SDK leaves a call waiting when its stream breaks, so an answer that is too large drops the session. */
async function boundedFetch(
  url: string | URL,
  init: RequestInit | undefined,
  drop: (why: string) => void,
): Promise<Response> {
  const response = await fetch(url, init);
  let bytes = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      bytes += chunk.length;
      if (bytes <= MAX_MESSAGE_BYTES) return stream.enqueue(chunk);
      drop(TOO_LARGE);
      throw new SwitchboardError('too_large', TOO_LARGE);
    },
  });
  return response.ok && response.body ? new Response(response.body.pipeThrough(counter), response) : response;
}
