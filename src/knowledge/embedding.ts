import type { Embedder, EmbeddingRequest } from '../sdk/embedding.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { withDeadline } from '../time/deadline.ts';

const TIMEOUT_MS = { query: 5000, document: 300_000 };
const DEFAULT_BATCH_SIZE = 64;

/** The deployment's one embedding model. */
export class EmbeddingModel {
  readonly #embedder: Embedder;
  readonly #model: string;
  readonly #plugin: string;

  constructor(embedder: Embedder, { plugin, model }: { plugin: string; model: string }) {
    this.#embedder = embedder;
    this.#model = model;
    this.#plugin = plugin;
  }

  get batchSize(): number {
    return this.#embedder.batchSize ?? DEFAULT_BATCH_SIZE;
  }

  /** What its vectors are stored under. Their length is part of it, since a server may change that under one name. */
  keyFor(dimensions: number): string {
    return `${this.#plugin}:${this.#model}:${dimensions}`;
  }

  isOwnKey(key: string): boolean {
    return key === this.keyFor(Number(key.split(':').at(-1)));
  }

  async dimensions(signal: AbortSignal): Promise<number> {
    return (
      this.#embedder.dimensions?.(this.#model) ??
      (await this.embed(['How long is a vector?'], 'document', signal))[0]?.length ??
      0
    );
  }

  /** Unit vectors, so that a dot product is a cosine. */
  async embed(texts: string[], purpose: EmbeddingRequest['purpose'], signal?: AbortSignal): Promise<Float32Array[]> {
    const vectors = await withDeadline(
      (within) => this.#embedder.embed({ model: this.#model, texts, purpose, signal: within }),
      {
        signal,
        timeoutMs: TIMEOUT_MS[purpose],
        timeoutError: () => new SwitchboardError('timeout', 'The embedding model did not answer', { retryable: true }),
      },
    );
    const isSound = (vector: number[]) =>
      vector.length > 0 && vector.length === vectors[0]?.length && vector.every(Number.isFinite);
    if (vectors.length !== texts.length || !vectors.every(isSound)) {
      throw new SwitchboardError('invalid_response', 'The embedding model did not give one vector for each text');
    }
    return vectors.map((vector) => {
      const length = Math.hypot(...vector) || 1;
      return Float32Array.from(vector, (value) => value / length);
    });
  }
}
