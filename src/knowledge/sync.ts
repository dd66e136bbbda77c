import { describeError } from '../sdk/errors.ts';
import type { Database } from '../store/database.ts';
import {
  dropSources,
  type NewChunk,
  noteChange,
  refreshStatistics,
  saveSource,
  storedSources,
} from '../store/search/sources.ts';
import { chunksOf } from './chunk.ts';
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
    // Undefined leaves the passages that are stored.
    const whenUnreadable = source.remote ? undefined : [];
    const chunks = typeof read === 'string' ? whenUnreadable : read;
    await saveSource(db, project, { name, stamp: stampOf(source), error }, chunks);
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
