import { sql } from 'kysely';
import type { Database } from '../database.ts';

export interface Hit {
  id: number;
  /** From 0 to 1. For keywords, how much of what the question asks about is in the passage. */
  match: number;
}

export interface StoredPassage {
  id: number;
  source: string;
  heading: string;
  text: string;
}

/** The project is asked for again here, so that nothing upstream can bring in another's passage. */
export async function passagesById(db: Database, project: string, ids: number[]): Promise<StoredPassage[]> {
  const { rows } = await sql<StoredPassage>`
    select chunk.id, name as source, heading, text from knowledge_chunks chunk join knowledge_sources on knowledge_sources.id = source_id
    where chunk.id = any(${ids}) and chunk.project = ${project}
  `.execute(db);
  return rows;
}
