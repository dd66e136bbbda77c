import { sql } from 'kysely';
import type { Database } from '../database.ts';
import type { Hit } from './passages.ts';

const MAX_TERMS = 24;
/** How many passages, picked by which words they have, are then ranked by how often and where they have them. */
const SHORTLIST = 60;
/** A word that is in this many passages is slow to look up, and likely to be asked for again. */
const COMMON = 250;

// The usual constants of BM25, and what a word in a heading counts for.
const SATURATION = sql.lit(1.2);
const LENGTH_WEIGHT = sql.lit(0.75);
const IN_HEADING = sql.lit(2);
/** What a word that no passage has counts for against a match. It may be the point of the question, or only its wording. */
const ABSENT = 0.35;

interface Project {
  id: string;
  language: string;
}

/** One stemmed word of a question, and the passages that have it. */
interface Term {
  lexeme: string;
  ids: Int32Array;
  rarity: number;
}

/** Ranks by BM25 over Postgres's own stemmed words, so a passage needs only some of them, and rare ones count most. */
export class Keywords {
  readonly #db: Database;
  /** For each project, the passages of its common words, as of a version of it. */
  readonly #common = new Map<string, { version: string; idsOf: Map<string, Int32Array> }>();

  constructor(db: Database) {
    this.#db = db;
  }

  async best(project: Project, question: string, limit: number): Promise<Hit[]> {
    const terms = await this.#termsOf(project, question);
    const whole = terms.reduce((sum, { ids, rarity }) => sum + (ids.length > 0 ? rarity : rarity * ABSENT), 0);
    const shortlist = shortlistOf(terms);
    if (shortlist.size === 0) return [];

    const lexemes = sql`${terms.map(({ lexeme }) => lexeme)}::text[]`;
    // Weight B marks the question's words, so that a passage's other words are never unpacked. A is the heading's.
    const { rows } = await sql<{ id: number }>`
      select id from knowledge_chunks join knowledge_projects using (project)
      where id = any(${[...shortlist.keys()]})
      order by (
        select sum(rarity * uses / (uses + ${SATURATION} * (1 - ${LENGTH_WEIGHT} + ${LENGTH_WEIGHT} * size / greatest(mean_size, 1))))
        from unnest(ts_filter(setweight(terms, 'B', ${lexemes}), '{b}')) term, tsvector_to_array(ts_filter(terms, '{a}')) headed,
          lateral (select
            (${terms.map(({ rarity }) => rarity)}::float8[])[array_position(${lexemes}, lexeme)] as rarity,
            cardinality(positions) + case when lexeme = any(headed) then ${IN_HEADING} else 0 end as uses
          ) counted
      ) desc, id
      limit ${limit}
    `.execute(this.#db);
    return rows.map(({ id }) => ({ id, match: Math.min(1, (shortlist.get(id) ?? 0) / whole) }));
  }

  async #termsOf(project: Project, question: string): Promise<Term[]> {
    const { rows } = await sql<{ lexeme: string; version: string; chunks: number }>`
      select lexeme, version, chunks from knowledge_projects, unnest(to_tsvector(${project.language}::regconfig, ${question}))
      where project = ${project.id} order by positions[1] limit ${sql.lit(MAX_TERMS)}
    `.execute(this.#db);
    if (!rows[0]) return [];
    const { version, chunks } = rows[0];
    const kept = this.#common.get(project.id);
    const common = kept?.version === version ? kept.idsOf : new Map<string, Int32Array>();
    this.#common.set(project.id, { version, idsOf: common });

    const lexemes = rows.map(({ lexeme }) => lexeme);
    const found = await this.#lookUp(
      project,
      lexemes.filter((lexeme) => !common.has(lexeme)),
    );
    for (const [lexeme, ids] of found) if (ids.length >= COMMON) common.set(lexeme, ids);
    return lexemes.map((lexeme) => {
      const ids = found.get(lexeme) ?? common.get(lexeme) ?? new Int32Array();
      return { lexeme, ids, rarity: Math.log(1 + (Math.max(chunks - ids.length, 0) + 0.5) / (ids.length + 0.5)) };
    });
  }

  async #lookUp(project: Project, lexemes: string[]): Promise<Map<string, Int32Array>> {
    const { rows } = await sql<{ lexeme: string; ids: number[] | null }>`
      select lexeme, (
        select json_agg(id) from knowledge_chunks
        where project = ${project.id} and terms @@ ('''' || replace(replace(lexeme, '\\', '\\\\'), '''', '''''') || '''')::tsquery
      ) as ids
      from unnest(${lexemes}::text[]) lexeme
    `.execute(this.#db);
    return new Map(rows.map(({ lexeme, ids }) => [lexeme, Int32Array.from(ids ?? [])]));
  }
}

/** The passages whose words of the question are together the rarest, each with that sum. */
function shortlistOf(terms: Term[]): Map<number, number> {
  const sums = new Map<number, number>();
  for (const { ids, rarity } of terms) {
    for (const id of ids) sums.set(id, (sums.get(id) ?? 0) + rarity);
  }
  const least = Float64Array.from(sums.values()).sort().at(-SHORTLIST) ?? 0;
  const ranked = [...sums].filter(([, sum]) => sum >= least).sort(([a, sumA], [b, sumB]) => sumB - sumA || a - b);
  return new Map(ranked.slice(0, SHORTLIST));
}
