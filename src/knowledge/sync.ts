import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Database } from '../store/database.ts';
import {
  dropSources,
  type NewChunk,
  noteChange,
  refreshStatistics,
  saveSource,
  storedSources,
} from '../store/search/sources.ts';
import type { Vectors } from '../store/search/vectors.ts';
import { chunksOf } from './chunk.ts';
import type { EmbeddingModel } from './embedding.ts';
import { fold } from './fold.ts';
import { hashOf, type Project, type Source } from './sources.ts';

/** After this many documents, the planner's idea of the tables is out of date. */
const MANY = 50;

export interface SyncWatch {
  signal: AbortSignal;
  progress?(step: 'reading' | 'embedding', done: number, total: number): void;
  unreadable(project: string, source: string, cause: string): void;
  /** It was read, but perhaps not as it was meant. */
  doubtful?(project: string, source: string, doubt: string): void;
}

export interface SyncCounts {
  read: number;
  unchanged: number;
  removed: number;
  unreadable: number;
}

/** Brings one project's passages in line with its sources. Each source is committed by itself, so a crash costs one. */
export async function syncProject(
  db: Database,
  project: Project,
  sources: Source[],
  watch: SyncWatch & { refetch?: boolean },
): Promise<SyncCounts> {
  const stored = new Map((await storedSources(db, project.id)).map((source) => [source.name, source]));
  const stampOf = ({ stamp }: Source) => `${project.language} ${stamp}`;
  const due = sources.filter((source) => {
    const known = stored.get(source.name);
    return known?.stamp !== stampOf(source) || known.error || (source.remote && watch.refetch);
  });
  const present = new Set(sources.map(({ name }) => name));
  const removed = [...stored.keys()].filter((name) => !present.has(name));
  await dropSources(db, project.id, removed);
  await noteChange(db, project.id);

  let unreadable = 0;
  for (const [index, source] of due.entries()) {
    watch.progress?.('reading', index, due.length);
    if (index === MANY) await refreshStatistics(db);
    const { name } = source;
    const read = await source
      .read(watch.signal, (doubt) => watch.doubtful?.(project.id, name, doubt))
      .then((markdown) => indexable(markdown, project.language), describeError);
    watch.signal.throwIfAborted();
    const error = typeof read === 'string' ? read : null;
    if (error) watch.unreadable(project.id, name, error);
    unreadable += error ? 1 : 0;
    await saveSource(
      db,
      project,
      { name, stamp: stampOf(source), error },
      typeof read !== 'string' ? read : source.remote ? undefined : [],
    );
  }
  watch.progress?.('reading', due.length, due.length);
  if (due.length > 0) await noteChange(db, project.id);
  if (due.length >= MANY) await refreshStatistics(db);
  return { read: due.length - unreadable, unchanged: sources.length - due.length, removed: removed.length, unreadable };
}

function indexable(markdown: string, language: string): NewChunk[] {
  return chunksOf(markdown).map(({ heading, text }) => ({
    heading,
    text,
    hash: hashOf(`${language}\n${heading}\n${text}`),
    words: [fold(heading), fold(text)],
  }));
}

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

  for (
    let batch = await vectors.missing(key, 0, model.batchSize);
    batch.length > 0;
    batch = await vectors.missing(key, batch.at(-1)?.id ?? 0, model.batchSize)
  ) {
    watch.progress?.('embedding', done, passages);
    const embedded = await model.embed(
      batch.map(({ heading, text }) => `${heading}\n${text}`.trim()),
      'document',
      watch.signal,
    );
    if (embedded[0]?.length !== dimensions) {
      throw new SwitchboardError(
        'invalid_response',
        `The embedding model's vectors no longer have ${dimensions} dimensions`,
      );
    }
    await vectors.save(
      key,
      batch.map(({ id, project }, index) => ({ id, project, vector: embedded[index] ?? new Float32Array() })),
    );
    done += batch.length;
  }
  watch.progress?.('embedding', passages, passages);
  await vectors.dropAllBut(key);
}
