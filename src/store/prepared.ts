import { CompiledQuery } from 'kysely';
import { type Database, prepare } from './database.ts';
import { storable } from './storable.ts';

/**
 * Runs one of the few statements that every turn makes. Planning such a statement costs several times what running it
 * does, and so does building it, so it is plain text that each connection prepares once.
 */
export async function runPrepared<Row>(db: Database, text: string, values: unknown[]): Promise<Row[]> {
  prepare(text);
  const parameters = values.map((value) => (typeof value === 'string' ? storable(value) : value));
  return (await db.executeQuery<Row>(CompiledQuery.raw(text, parameters))).rows;
}
