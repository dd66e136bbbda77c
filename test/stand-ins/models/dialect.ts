import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { JsonObject, Message, StopReason, ToolSchema, Usage } from 'switchboard/sdk';

export type Api = 'anthropic' | 'responses' | 'chat';

/** What a request asks, whichever API it came by. */
export interface Prompt {
  model: string;
  system: string;
  messages: Message[];
  tools: ToolSchema[];
  toolChoice: 'none' | undefined;
  stream: boolean;
  /** Anthropic only: the deferred tools that no search in the history has found. */
  unloaded?: string[];
}

export interface SeenRequest extends Prompt {
  api: Api;
  body: Record<string, unknown>;
  headers: IncomingHttpHeaders;
  bytes: number;
  /** Aborts when the client hangs up before the answer is complete. */
  signal: AbortSignal;
}

export interface Failure {
  /** With 200 the error comes inside the body, or in a stream after its text. */
  status: number;
  type?: string;
  code?: string;
  message?: string;
  headers?: Record<string, string>;
}

export interface Reply {
  text?: string;
  /** The text in pieces. An async iterable can pause the stream. */
  chunks?: Iterable<string> | AsyncIterable<string>;
  /** An `input` that is a string is sent as it is, valid JSON or not. */
  toolCalls?: { name: string; input: JsonObject | string; id?: string }[];
  thinking?: string;
  /** Anthropic only: a search on the server, ahead of the text. */
  toolSearch?: { query: string; finds: string[] };
  /** Responses only: a message in the commentary phase, ahead of the answer. */
  commentary?: string;
  /** Responses only: the reasoning item comes without `encrypted_content`. */
  bareReasoning?: boolean;
  /** `pause_turn` is Anthropic's only. */
  stopReason?: StopReason | 'pause_turn';
  /** Left out: a token for every four characters, and on Anthropic its prompt cache. */
  usage?: Usage;
  error?: Failure;
  /** After the text, `true` cuts the connection, and `end` closes the response as if all were well. */
  breakStream?: boolean | 'end';
  /** Sent as it is, to play a server with quirks: a list as stream events, anything else as a JSON body. */
  raw?: object[] | object;
}

/** A reply with nothing left to decide. `text` is whole once `pieces` has been read to its end. */
export interface Script extends Pick<Reply, 'thinking' | 'toolSearch' | 'commentary' | 'bareReasoning'> {
  pieces: AsyncIterable<string>;
  text: string;
  calls: { id: string | undefined; name: string; json: string }[];
  stopReason: StopReason | 'pause_turn';
  usage(): Required<Usage>;
}

export type StreamEvent = { type?: string; [key: string]: unknown } | '[DONE]';

export interface Dialect {
  api: Api;
  /** Throws a Refusal, or a ZodError, for what the real API refuses. */
  read(body: unknown): Prompt;
  /** Reads and writes the prompt cache. Undefined if none of the prompt is cached. */
  cache?(request: SeenRequest): Omit<Usage, 'outputTokens'> | undefined;
  whole(script: Script, request: SeenRequest): object;
  stream(script: Script, request: SeenRequest): AsyncIterable<StreamEvent>;
  errorBody(failure: Failure): Record<string, unknown>;
  errorEvent(failure: Failure): StreamEvent;
  overflow(tokens: number, limit: number): Refusal;
}

/** A 400. */
export class Refusal extends Error {
  readonly code: string | undefined;

  constructor(message: string, code?: string) {
    super(message);
    this.code = code;
  }
}

export function refuseIf(condition: unknown, message: string): void {
  if (condition) throw new Refusal(message);
}

export function newId(prefix: string): string {
  return `${prefix}_${randomUUID().replaceAll('-', '').slice(0, 24)}`;
}

/** Arguments arrive in pieces that are not JSON by themselves. */
export function halves(json: string): string[] {
  const middle = Math.ceil(json.length / 2);
  return [json.slice(0, middle), json.slice(middle)];
}
