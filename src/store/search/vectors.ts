import { sql } from 'kysely';
import type { Database } from '../database.ts';
import type { Hit } from './passages.ts';

const SETUP_LOCK = 0x5357_5645;
const LOAD_BATCH = 2000;

interface Loaded {
  model: string;
  version: string;
  vectors: Map<number, Float32Array>;
}

/** A copy, since a Buffer may begin anywhere in its memory, and floats may not. */
export const vectorFromBytes = (bytes: Buffer): Float32Array => new Float32Array(new Uint8Array(bytes).buffer);

/** Unit vectors of chunks. `model` names the model and its dimensions, and no two models' vectors ever meet. */
export class Vectors {
  readonly kind: 'pgvector' | 'exact';
  readonly #db: Database;
  readonly #table: ReturnType<typeof sql.table>;
  /** For the exact search: each project's vectors, as of a version of it. */
  readonly #loaded = new Map<string, Promise<Loaded>>();

  /** Uses pgvector if the server has it, and this user may turn it on. */
  static async open(db: Database): Promise<Vectors> {
    const { rows } = await sql`select from pg_available_extensions where name = 'vector'`.execute(db);
    const setUp = sql`do $$ begin
      perform pg_advisory_xact_lock(${sql.lit(SETUP_LOCK)});
      create extension if not exists vector;
      create table if not exists knowledge_pgvectors (
        chunk_id integer references knowledge_chunks on delete cascade, model text, project text not null, embedding vector not null,
        primary key (chunk_id, model)
      );
    end $$`;
    const works =
      rows.length > 0 &&
      (await setUp.execute(db).then(
        () => true,
        () => false,
      ));
    return new Vectors(db, works ? 'pgvector' : 'exact');
  }

  private constructor(db: Database, kind: Vectors['kind']) {
    this.kind = kind;
    this.#db = db;
    this.#table = sql.table(kind === 'pgvector' ? 'knowledge_pgvectors' : 'knowledge_vectors');
  }

  /** Chunks that have no vector of this model yet, in order, after the given id. */
  async missing(model: string, afterId: number, limit: number) {
    const { rows } = await sql<{ id: number; project: string; heading: string; text: string }>`
      select id, project, heading, text from knowledge_chunks
      where id > ${afterId} and not exists (select from ${this.#table} where chunk_id = id and model = ${model}) order by id limit ${limit}
    `.execute(this.#db);
    return rows;
  }

  /** How many chunks each model has embedded. */
  async counts(): Promise<Map<string, number>> {
    const { rows } = await sql<{ model: string; count: number }>`
      select model, count(*)::integer from ${this.#table} group by 1
    `.execute(this.#db);
    return new Map(rows.map(({ model, count }) => [model, count]));
  }

  async save(model: string, items: { id: number; project: string; vector: Float32Array }[]): Promise<void> {
    const rows = items.map(({ id, project, vector }) => sql`(${id}, ${model}, ${project}, ${this.#encode(vector)})`);
    await sql`
      with saved as (insert into ${this.#table} values ${sql.join(rows)} on conflict do nothing returning project)
      update knowledge_projects set version = gen_random_uuid() where project in (select project from saved)
    `.execute(this.#db);
  }

  async dropAllBut(model: string): Promise<void> {
    await sql`delete from ${this.#table} where model <> ${model}`.execute(this.#db);
  }

  /** The closest chunks, by cosine. */
  async nearest(project: string, model: string, query: Float32Array, limit: number): Promise<Hit[]> {
    if (this.kind === 'pgvector') {
      const { rows } = await sql<Hit>`
        select chunk_id as id, -(embedding <#> ${this.#encode(query)}::vector) as match from knowledge_pgvectors
        where project = ${project} and model = ${model} order by 2 desc limit ${limit}
      `.execute(this.#db);
      return rows;
    }
    let best: Hit[] = [];
    for (const [id, vector] of await this.#load(project, model)) {
      let match = 0;
      for (let index = 0; index < query.length; index++) match += (query[index] ?? 0) * (vector[index] ?? 0);
      if (best.length < limit || match > (best.at(-1)?.match ?? 0)) {
        best = [...best, { id, match }].sort((a, b) => b.match - a.match).slice(0, limit);
      }
    }
    return best;
  }

  /** Bytes are little-endian 32-bit floats, as on every machine that Node runs the embedded server on. */
  #encode(vector: Float32Array): string | Buffer {
    return this.kind === 'pgvector'
      ? `[${vector.join()}]`
      : Buffer.from(vector.buffer, vector.byteOffset, vector.byteLength);
  }

  /** After a change, only the vectors that are new are read. */
  async #load(project: string, model: string): Promise<Map<number, Float32Array>> {
    const projects = this.#db.selectFrom('knowledgeProjects').select('version');
    const version = (await projects.where('project', '=', project).executeTakeFirst())?.version ?? '';
    const refresh = async (previous: Promise<Loaded> | undefined) => {
      const known = await previous?.catch(() => undefined);
      if (known?.model === model && known.version === version) return known;
      return {
        model,
        version,
        vectors: await this.#read(project, model, known?.model === model ? known.vectors : new Map()),
      };
    };
    const loading = refresh(this.#loaded.get(project));
    this.#loaded.set(project, loading);
    return (await loading).vectors;
  }

  async #read(project: string, model: string, known: Map<number, Float32Array>): Promise<Map<number, Float32Array>> {
    const stored = this.#db.selectFrom('knowledgeVectors').where((eb) => eb.and({ project, model }));
    const ids = new Set((await stored.select('chunkId').execute()).map(({ chunkId }) => chunkId));
    const vectors = new Map([...known].filter(([id]) => ids.has(id)));
    const added = [...ids].filter((id) => !known.has(id));
    for (let from = 0; from < added.length; from += LOAD_BATCH) {
      const rows = await stored
        .select(['chunkId', 'embedding'])
        .where(sql<boolean>`chunk_id = any(${added.slice(from, from + LOAD_BATCH)})`)
        .execute();
      for (const { chunkId, embedding } of rows) {
        vectors.set(chunkId, vectorFromBytes(embedding));
      }
    }
    return vectors;
  }
}
