import type { Json, JsonObject } from './json.ts';

/** What a provider in a process of its own registers. */
export interface RemoteManifest {
  providerId: string;
  name: string;
  description?: string;
  /** Left out: it takes any model name. */
  models?: {
    id: string;
    name?: string;
    contextWindow?: number;
    maxOutputTokens?: number;
    /** Of `streaming`, `function_calling`, `vision` and `reasoning`. Left out: the provider's. */
    capabilities?: string[];
    supportsTools?: boolean;
    /** USD for a million tokens. */
    prices?: { input: number; output: number; cacheRead?: number; cacheWrite?: number };
  }[];
  /** Left out: `streaming` and `function_calling`. */
  capabilities?: string[];
  requiresKey?: boolean;
  configFields?: {
    key: string;
    label?: string;
    type?: 'string' | 'password' | 'number' | 'url';
    required?: boolean;
    placeholder?: string;
    description?: string;
  }[];
}

export interface RemoteRequest {
  /** For a model call, the body of a Chat Completions request as well. */
  options: { providerConfig: JsonObject; [key: string]: Json };
  /** Aborts when the gateway cancels the request, or the connection drops. */
  signal: AbortSignal;
  /** Keeps a long silence from being taken for a hang. */
  working(): void;
}

/** Needs `complete`, `stream` or both. What a handler throws is sent as an error, with its `status` or `code`. */
export interface RemoteProvider {
  manifest: RemoteManifest;
  /** Gives a whole chat completion. */
  complete?(request: RemoteRequest): object | Promise<object>;
  /** Yields chat completion chunks. */
  stream?(request: RemoteRequest): AsyncIterable<object>;
  signIn?: Record<'login' | 'status' | 'logout', (request: RemoteRequest) => unknown>;
}

export interface RemoteAddress {
  /** Left out: `$SWITCHBOARD_PROVIDER_URL` and `$SWITCHBOARD_PROVIDER_TOKEN`, which a launched plugin is given. */
  url?: string;
  token?: string;
  /** Hears why a connection failed, or what is wrong with the admin's settings. Left out: standard error does. */
  onProblem?(message: string): void;
}

/**
 * Connects to a gateway and registers, and does so again whenever the connection is lost. Resolves at once, connected
 * or not. `close` unregisters, lets open requests finish, and hangs up.
 */
export async function connectProvider(
  provider: RemoteProvider,
  address: RemoteAddress = {},
): Promise<{ close(): Promise<void> }> {
  const { keepConnected } = await import('./remote-client.ts');
  return keepConnected(provider, address);
}
