import type { Embedder } from './embedding.ts';
import type { JsonObject, ObjectSchema } from './json.ts';
import type { AssistantBlock, Message } from './messages.ts';
import type { OAuthAccess } from './oauth.ts';
import type { Lifecycle, PluginContext } from './plugin.ts';
import type { FieldMap, Settings } from './settings.ts';
import type { SignIn } from './sign-in.ts';
import type { SocketHandler } from './socket.ts';

/** In USD. `input` includes what was read from and written to the cache. */
export interface Cost {
  input: number;
  output: number;
  total: number;
}

export interface ModelCapabilities {
  /** Each of these four is on unless it is set to false. */
  tools?: boolean;
  streaming?: boolean;
  caching?: boolean;
  vision?: boolean;
  /** How the model is asked to think: by a budget of tokens, or by a level of effort. Left out: it is never asked. */
  thinking?: 'budget' | 'effort';
}

export interface ModelInfo {
  id: string;
  name: string;
  contextWindow: number;
  maxOutputTokens?: number;
  /** USD for a million tokens. Left out: unknown. */
  prices?: {
    input: number;
    output: number;
    /** Left out: 0.1 and 1.25 times the input price. */
    cacheRead?: number;
    cacheWrite?: number;
    /** A call with a longer prompt than this costs more, all of it. */
    longPrompt?: { aboveTokens: number; inputFactor: number; outputFactor: number };
  };
  capabilities?: ModelCapabilities;
}

export interface ToolSchema {
  name: string;
  description: string;
  input_schema: ObjectSchema;
  /** Set only with `enableToolSearch`: it may be left out of the prompt until the model searches for it. */
  rarely_used?: boolean;
}

/** Why a model is called. `turn` and `task` go to the main tier; the others go to the utility tier. */
export type CallPurpose = 'turn' | 'task' | 'intent' | 'guard' | 'summary' | (string & {});

/** One of a model's rate limits. `tokens` counts the prompt, with or without the answer. */
export interface RateBucket {
  kind: 'requests' | 'tokens' | 'output_tokens';
  limit: number;
  remaining: number;
  /** When it is full again, in milliseconds since 1970. */
  resetAt: number;
  /** Tokens that are read from the cache do not count against it. */
  exemptsCached?: boolean;
}

export interface ModelRequest {
  model: ModelInfo;
  system: string;
  /**
   * Well formed, whatever happened in the conversation: roles alternate from user to user, no text block is blank,
   * each `tool_use` has its `tool_result` at the head of the next message, and there is no image unless the model
   * has vision.
   */
  messages: Message[];
  tools: ToolSchema[];
  /** `none`: the tools stay in the prompt, but the model must answer in words. */
  toolChoice?: 'none';
  maxTokens: number;
  thinkingBudget?: number;
  enableToolSearch?: boolean;
  purpose: CallPurpose;
  /** An earlier model in the tier's list has failed, and this one stands in for it. */
  standingIn?: boolean;
  /** The same for requests that share a prefix. */
  cacheKey?: string;
  /** Make the request with this, and without the API key. If that fails, the gateway asks again with the key. */
  oauth?: OAuthAccess;
  signal: AbortSignal;
  /** Takes each new piece of the answer's text. Left out when nobody is watching. */
  onText?(text: string): void;
  /** Takes what a response says of the rate limits, as soon as its headers are in. An empty list: it states none. */
  onRateLimits?(buckets: RateBucket[]): void;
}

export interface ToolCall {
  id: string;
  name: string;
  input: JsonObject;
}

/** The key of a call's input under which a provider puts arguments that it could not parse. Such a call never runs. */
export const UNREADABLE_ARGUMENTS = 'arguments_were_not_a_valid_json_object';

export type StopReason = 'end_turn' | 'tool_use' | 'max_tokens' | 'refusal';

/** Each token is counted once: `inputTokens` leaves out those read from or written to the cache. */
export interface Usage {
  inputTokens: number;
  outputTokens: number;
  cacheReadTokens?: number;
  cacheWriteTokens?: number;
}

export interface ModelResponse {
  /** The answer's text, without thinking. Empty when there is none. */
  text: string;
  toolCalls: ToolCall[];
  stopReason: StopReason;
  /** What is appended to the history. */
  rawContent: AssistantBlock[];
  usage: Usage;
  model: string;
  thinkingText?: string;
}

export interface Provider extends Lifecycle, Partial<Embedder> {
  /** Makes one attempt, and throws a SwitchboardError if it fails: the gateway does the retrying. */
  createMessage(request: ModelRequest): Promise<ModelResponse>;
  /** For prices that the catalog cannot express. Undefined leaves it to the catalog. */
  calculateCost?(model: ModelInfo, usage: Usage): Cost | undefined;
  /** For models that are known only once it runs. Asked before each call; undefined leaves it to the catalog. */
  describeModel?(id: string, signal: AbortSignal): Promise<ModelInfo | undefined>;
  /**
   * For the console's lists and forms: the models that it has just now, which are then the only ones offered, and fields
   * to show in place of the manifest's with the same keys. Undefined while it does not know.
   */
  offer?(): { models?: ModelInfo[]; fields?: FieldMap } | undefined;
  /** A sign-in of its own, for `switchboard providers` and its routes. Its manifest needs `inEveryProcess`. */
  signIn?: SignIn;
}

export interface ProviderContext<S = Settings> extends PluginContext<S> {
  /** Its key under the config's `providers`. */
  id: string;
  /** Set where this instance speaks to a package: see the manifest's `runsPackages`. */
  program?: {
    name: string;
    /** Keeps the program running, and hands over each socket that it opens. Resolves to the way to stop. */
    launch(handler: SocketHandler): Promise<() => Promise<void>>;
  };
}

/** The default export of `provider.ts`. */
export function defineProvider<S = Settings>(create: (context: ProviderContext<S>) => Provider): typeof create {
  return create;
}

/** A whole response from its content blocks. The stop reason follows from them unless it is given. */
export function modelResponse(
  rawContent: AssistantBlock[],
  details: { model: string; usage: Usage; stopReason?: StopReason },
): ModelResponse {
  const text = rawContent.flatMap((block) => (block.type === 'text' ? [block.text] : [])).join('');
  const thinking = rawContent.flatMap((block) => (block.type === 'thinking' && block.thinking ? [block.thinking] : []));
  const toolCalls = rawContent.flatMap((block) =>
    block.type === 'tool_use' ? [{ id: block.id, name: block.name, input: block.input }] : [],
  );
  return {
    text,
    toolCalls,
    rawContent,
    model: details.model,
    usage: details.usage,
    stopReason: details.stopReason ?? (toolCalls.length > 0 ? 'tool_use' : 'end_turn'),
    ...(thinking.length > 0 && { thinkingText: thinking.join('\n\n') }),
  };
}
