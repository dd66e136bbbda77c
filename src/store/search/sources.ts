import { sql } from 'kysely';
import { type Database, jsonRows } from '../database.ts';
import { json } from '../storable.ts';

// All that is here can be made again from its sources.

const SYNC_LOCK = 0x5357_4b4e;
const ROWS_A_STATEMENT = 500;

export interface StoredSource {
  name: string;
  stamp: string;
  error: string | null;
}

export interface NewChunk {
  hash: string;
  heading: string;
  text: string;
  /** The heading and the text as they are to be indexed. */
  words: [heading: string, text: string];
}

/** Runs the work once no other process is syncing. */
export function whileSyncingAlone<T>(db: Database, work: () => Promise<T>, signal: AbortSignal): Promise<T> {
  return db.connection().execute(async (holder) => {
    const tryLock = sql<{ ours: boolean }>`
      select case when pg_try_advisory_lock(${SYNC_LOCK}) then true else pg_sleep(0.2) is null end as ours`;
    while (!(await tryLock.execute(holder)).rows[0]?.ours) signal.throwIfAborted();
    try {
      return await work();
    } finally {
      await sql`select pg_advisory_unlock(${SYNC_LOCK})`.execute(holder);
    }
  });
}

export function storedSources(db: Database, project: string): Promise<StoredSource[]> {
  return db.selectFrom('knowledgeSources').select(['name', 'stamp', 'error']).where('project', '=', project).execute();
}

/** Makes a source's chunks these. One that it has already stays as it is, with its vector. Undefined: all of them stay. */
export async function saveSource(
  database: Database,
  project: { id: string; language: string },
  source: StoredSource,
  chunks: NewChunk[] | undefined,
): Promise<void> {
  await database.transaction().execute(async (db) => {
    const { stamp, error } = source;
    const { id } = await db
      .insertInto('knowledgeSources')
      .values({ ...source, project: project.id })
      .onConflict((conflict) =>
        conflict.columns(['project', 'name']).doUpdateSet({ stamp, error, syncedAt: sql`now()` }),
      )
      .returning('id')
      .executeTakeFirstOrThrow();
    if (!chunks) return;

    const hashes = chunks.map(({ hash }) => hash);
    await sql`delete from knowledge_chunks where source_id = ${id} and hash <> all(${hashes})`.execute(db);
    for (let from = 0; from < chunks.length; from += ROWS_A_STATEMENT) {
      const terms = (index: number) =>
        sql`to_tsvector(${project.language}::regconfig, chunk -> 'words' ->> ${sql.lit(index)})`;
      await sql`
        insert into knowledge_chunks (source_id, project, hash, heading, text, terms, size)
        select ${id}, ${project.id}, chunk ->> 'hash', chunk ->> 'heading', chunk ->> 'text', terms, length(terms)
        from json_array_elements(${json(chunks.slice(from, from + ROWS_A_STATEMENT))}) chunk,
          lateral (select setweight(${terms(0)}, 'A') || ${terms(1)} as terms offset 0) indexed
        on conflict do nothing
      `.execute(db);
    }
  });
}

export async function dropSources(db: Database, project: string, names: string[]): Promise<void> {
  await sql`delete from knowledge_sources where project = ${project} and name = any(${names})`.execute(db);
}

export async function dropOtherProjects(db: Database, projects: string[]): Promise<void> {
  await sql`
    with sources as (delete from knowledge_sources where project <> all(${projects}))
    delete from knowledge_projects where project <> all(${projects})
  `.execute(db);
}

/** Brings up to date the figures that ranking needs, and tells every process that the project has changed. */
export async function noteChange(db: Database, project: string): Promise<void> {
  // Until new entries are sorted into the index, every search reads through all of them.
  await sql`select gin_clean_pending_list('knowledge_chunks_terms')`.execute(db);
  await sql`
    insert into knowledge_projects (project, chunks, mean_size)
    select ${project}, count(*), coalesce(avg(size), 1) from knowledge_chunks where project = ${project}
    on conflict (project) do update set chunks = excluded.chunks, mean_size = excluded.mean_size, version = gen_random_uuid()
  `.execute(db);
}

export async function refreshStatistics(db: Database): Promise<void> {
  await sql`analyze knowledge_sources, knowledge_chunks (source_id, project)`.execute(db);
}

/** Served as it is, so in snake_case. */
export type SourceStatus = {
  project: string;
  source: string;
  passages: number;
  error: string | null;
  synced_at: string;
};

export async function sourceStatuses(db: Database): Promise<SourceStatus[]> {
  const query = sql`
    select project, name as source, (select count(*) from knowledge_chunks where source_id = knowledge_sources.id) as passages, error, synced_at
    from knowledge_sources order by project, name`;
  return jsonRows(db, query);
}
