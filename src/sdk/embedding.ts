import type { Lifecycle, PluginContext } from './plugin.ts';
import type { Settings } from './settings.ts';

export interface EmbeddingRequest {
  model: string;
  texts: string[];
  /** Some models embed a question differently from the passage that answers it. */
  purpose: 'document' | 'query';
  signal: AbortSignal;
  /** Takes the number of tokens that the service bills, if it says. Otherwise they are reckoned from the texts. */
  onTokens?(count: number): void;
}

export interface Embedder {
  /** One vector for each text, in order. Makes one attempt, and throws a SwitchboardError if it fails. */
  embed(request: EmbeddingRequest): Promise<number[][]>;
  /** The length of a model's vectors, if that is known without asking it. */
  dimensions?(model: string): number | undefined;
  /** The most texts in one request. 64 when left out. */
  batchSize?: number;
}

/** The default export of an `embedding` plugin's `provider.ts`. A provider of type `llm` can have the same members. */
export function defineEmbedder<S = Settings>(
  create: (context: PluginContext<S>) => Embedder & Lifecycle,
): typeof create {
  return create;
}
