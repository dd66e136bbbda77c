import type { OutboundFile, Sender } from './channel.ts';
import type { Json, JsonObject, ObjectSchema } from './json.ts';
import type { Lifecycle, Logger, PluginContext } from './plugin.ts';
import type { ConfigSchema, Settings } from './settings.ts';

export interface ApiCall {
  method: string;
  /** Its query's values are not kept. */
  url: string;
  status?: number;
  durationMs?: number;
  error?: string;
}

/** What the assistant has noted about the sender, by topic. They are part of the model's context in later conversations. */
export interface Notes {
  list(): Promise<Record<string, string>>;
  set(topic: string, text: string): Promise<void>;
  delete(topic: string): Promise<void>;
}

export type Passage = {
  /** The file, address or fact that it is from. */
  source: string;
  heading: string;
  text: string;
  /** From 0 to 1: how much of the question it has, in words or in meaning. */
  match: number;
};

export interface ToolContext {
  assistant: { id: string; name: string; timezone: string };
  conversation: { id: string; channel: string };
  sender: Sender;
  /** The plugin's settings in the assistant's project. */
  pluginSettings: Settings;
  /** This assistant's settings for this tool. */
  settings: Settings;
  /** The same if this call is run again after a crash. Pass it to services that deduplicate. */
  idempotencyKey: string;
  /** Aborts when the tool's time is up, or the turn is handed to another process. */
  signal: AbortSignal;
  logger: Logger;
  /** Like the plugin's own `fetch`, and logged with this call. It aborts with `signal`. */
  fetch: typeof fetch;
  /** Undefined in a shared conversation, and for a sender whom the channel could not verify. */
  notes: Notes | undefined;
  /** The best passages of the assistant's own project. */
  searchKnowledge(query: string, limit: number): Promise<Passage[]>;
  /** Hands the conversation to a person, once this turn has answered. */
  handOver(reason: string): void;
  /** Logs a call to another service that was made in some other way. */
  logApiCall(call: ApiCall): void;
  /** Sends a message to the conversation, through the outbox, ahead of the turn's answer. Up to 10 files, 10 MB in all. */
  say(markdown: string, files?: OutboundFile[]): Promise<void>;
}

export interface Tool<Input = JsonObject> {
  /** Letters, digits, `_` and `-`; unique among all plugins. */
  name: string;
  description: string;
  /** Arguments are checked against this before `run` is called. */
  inputSchema: ObjectSchema;
  /** The settings that each assistant may give the tool. */
  configSchema?: ConfigSchema;
  /** Safe to run twice. Only then is a call that a crash cut off run again. */
  idempotent?: boolean;
  /** Runs only after the person has seen the call and said yes. */
  confirm?: boolean;
  /** 30,000 when left out. */
  timeoutMs?: number;
  /** What it returns or throws is shown to the model. */
  run(input: Input, context: ToolContext): Json | undefined | Promise<Json | undefined>;
}

export interface Toolset extends Lifecycle {
  tools: Tool<never>[];
}

export function defineTool<Input = JsonObject>(tool: Tool<Input>): Tool<Input> {
  return tool;
}

/** The default export of `tools.ts`. `check` calls `create` too, to list the tools, so connect in `initialize`, not here. */
export function defineTools(create: (context: PluginContext) => Toolset): typeof create {
  return create;
}
