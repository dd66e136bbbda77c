import { sql } from 'kysely';
import type { Database } from './database.ts';

const MAX_TERMS = 24;
/** How many passages, picked by which words they have, are then ranked by how often and where they have them. */
const SHORTLIST = 60;

// The usual constants of BM25, and what a word in a heading counts for.
const SATURATION = sql.lit(1.2);
const LENGTH_WEIGHT = sql.lit(0.75);
const IN_HEADING = sql.lit(2);
/** What a word that no passage has counts for against a match. It may be the point of the question, or only its wording. */
const ABSENT = sql.lit(0.35);

export interface Hit {
  id: number;
  /** From 0 to 1. For keywords, how much of what the question asks about is in the passage. */
  match: number;
}

/** Ranks by BM25 over Postgres's own stemmed words, so a passage needs only some of them, and rare ones count most. */
export async function keywordHits(
  db: Database,
  project: { id: string; language: string },
  words: string,
  limit: number,
): Promise<Hit[]> {
  const { rows } = await sql<Hit>`
    with corpus as (select chunks, mean_size from knowledge_projects where project = ${project.id}),
    asked as (select lexeme from unnest(to_tsvector(${project.language}::regconfig, ${words})) order by positions[1] limit ${sql.lit(MAX_TERMS)}),
    postings as materialized (
      select lexeme, found.ids, ln(1 + (greatest(chunks, found.count) - found.count + 0.5) / (found.count + 0.5))::float8 as rarity
      from asked, corpus, lateral (
        select array_agg(id) as ids, count(*)::float8 as count from knowledge_chunks
        where project = ${project.id} and terms @@ ('''' || replace(replace(lexeme, '\\', '\\\\'), '''', '''''') || '''')::tsquery
      ) found
    ),
    whole as (select sum(case when ids is null then rarity * ${ABSENT} else rarity end) as rarity from postings),
    shortlist as (select id, sum(rarity) as rarity from postings, unnest(ids) id group by id order by 2 desc, id limit ${sql.lit(SHORTLIST)})
    select id, least(1, shortlist.rarity / whole.rarity) as match
    from shortlist join knowledge_chunks using (id), whole, corpus
    order by (
      select sum(postings.rarity * uses / (uses + ${SATURATION} * (1 - ${LENGTH_WEIGHT} + ${LENGTH_WEIGHT} * size / greatest(mean_size, 1))))
      from unnest(terms) term join postings using (lexeme),
        lateral (select cardinality(positions) + case when 'A' = any(weights) then ${IN_HEADING} else 0 end as uses) counted
    ) desc, id
    limit ${limit}
  `.execute(db);
  return rows;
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
