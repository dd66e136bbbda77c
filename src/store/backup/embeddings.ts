import { sql } from 'kysely';
import { z } from 'zod';
import type { Database } from '../database.ts';
import { Vectors, vectorFromBytes } from '../search/vectors.ts';

// Embeddings lie in one of two tables, by whether the server has pgvector. A restore loads both into the plain one,
// and then moves them if this server has it, so that no passage has to be embedded again.

export const PGVECTOR_TABLE = 'knowledge_pgvectors';
export const PLAIN_TABLE = 'knowledge_vectors';
const MOVE_BATCH = 500;

const rowSchema = z.array(z.string());

/** A row of pgvector's table as one of the plain table. */
export function asPlainRow(line: string, columns: string[]): string {
  const asBytes = (vector: string) => `\\x${Buffer.from(Float32Array.from(JSON.parse(vector)).buffer).toString('hex')}`;
  const values = rowSchema.parse(JSON.parse(line));
  return JSON.stringify(values.map((value, index) => (columns[index] === 'embedding' ? asBytes(value) : value)));
}

/** Call inside a transaction. */
export async function moveToPgvector(db: Database): Promise<void> {
  // An extension that this user may not turn on fails its statement, and would take the transaction with it.
  await sql`savepoint pgvector`.execute(db);
  const vectors = await Vectors.open(db);
  if (vectors.kind !== 'pgvector') return void (await sql`rollback to savepoint pgvector`.execute(db));

  for (const { model } of await db.selectFrom('knowledgeVectors').select('model').distinct().execute()) {
    const stored = db.selectFrom('knowledgeVectors').selectAll().where('model', '=', model).orderBy('chunkId');
    for (let afterId = 0; ; ) {
      const rows = await stored.where('chunkId', '>', afterId).limit(MOVE_BATCH).execute();
      const last = rows.at(-1);
      if (!last) break;
      afterId = last.chunkId;
      const items = rows.map(({ chunkId: id, project, embedding }) => ({
        id,
        project,
        vector: vectorFromBytes(embedding),
      }));
      await vectors.save(model, items);
    }
  }
  await db.deleteFrom('knowledgeVectors').execute();
}
