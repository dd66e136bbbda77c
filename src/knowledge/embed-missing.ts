import { SwitchboardError } from '../sdk/errors.ts';
import type { Vectors } from '../store/search/vectors.ts';
import type { EmbeddingModel } from './embedding.ts';
import type { SyncWatch } from './sync.ts';

/** Embeds every passage that the model has not. Each batch is committed, so it carries on from wherever it stopped. */
export async function embedMissing(
  vectors: Vectors,
  model: EmbeddingModel,
  passages: number,
  watch: SyncWatch,
): Promise<void> {
  const dimensions = await model.dimensions(watch.signal);
  const key = model.keyFor(dimensions);
  let done = (await vectors.counts()).get(key) ?? 0;
  let batch = await vectors.missing(key, 0, model.batchSize);
  while (batch.length > 0) {
    watch.progress?.('embedding', done, passages);
    const texts = batch.map(({ heading, text }) => `${heading}\n${text}`.trim());
    const embedded = await model.embed(texts, 'document', watch.signal);
    if (embedded[0]?.length !== dimensions) {
      const message = `The embedding model's vectors no longer have ${dimensions} dimensions`;
      throw new SwitchboardError('invalid_response', message);
    }
    const rows = batch.map(({ id, project }, index) => ({
      id,
      project,
      vector: embedded[index] ?? new Float32Array(),
    }));
    await vectors.save(key, rows);
    done += batch.length;
    batch = await vectors.missing(key, batch.at(-1)?.id ?? 0, model.batchSize);
  }
  watch.progress?.('embedding', passages, passages);
  await vectors.dropAllBut(key);
}
