import { sql } from 'kysely';
import { z } from 'zod';
import { type Database, jsonRow } from '../database.ts';

const GROUPINGS = ['day', 'assistant', 'model', 'tier', 'conversation'] as const;
export type Grouping = (typeof GROUPINGS)[number];

const MAX_GROUPS = 1000;

const KEYS = {
  day: sql`to_char(created_at at time zone 'UTC', 'YYYY-MM-DD')`,
  assistant: sql`assistant`,
  model: sql`provider || ':' || model`,
  tier: sql`tier`,
  conversation: sql`conversation_id::text`,
};

// Postgres has no year 0.
const day = z.iso.date().refine((date) => date >= '0001', 'Expected a year after 0');

/** Days are by UTC, and both are included. */
export const usageFilter = z.object({
  since: day.optional(),
  until: day.optional(),
  assistant: z.string().optional(),
});
type UsageFilter = z.output<typeof usageFilter>;

/** Served as it is, so in snake_case. */
export type UsageFigures = {
  /** The sum of the calls whose price is known. In a group that has no others but failed ones, null. */
  total_usd: number | null;
  calls: number;
  failed_calls: number;
  unpriced_calls: number;
  input_tokens: number;
  output_tokens: number;
  cache_read_tokens: number;
  cache_write_tokens: number;
  /** The share of all prompt tokens that were read from a cache. */
  cache_hit_rate: number | null;
};

const FIGURES = sql`
  case when count(*) > count(cost_usd) and coalesce(sum(cost_usd), 0) = 0 then null else round(coalesce(sum(cost_usd), 0), 9) end as total_usd,
  count(*) as calls, count(error) as failed_calls, count(*) - count(cost_usd) as unpriced_calls,
  coalesce(sum(input_tokens), 0) as input_tokens, coalesce(sum(output_tokens), 0) as output_tokens,
  coalesce(sum(cache_read_tokens), 0) as cache_read_tokens, coalesce(sum(cache_write_tokens), 0) as cache_write_tokens,
  round(sum(cache_read_tokens)::numeric / nullif(sum(input_tokens::bigint + cache_read_tokens + cache_write_tokens), 0), 4) as cache_hit_rate`;

function calls({ since, until, assistant }: UsageFilter) {
  return sql`model_calls where created_at >= coalesce(${since ?? null}::date::timestamp at time zone 'UTC', '-infinity')
    and created_at < coalesce((${until ?? null}::date + 1)::timestamp at time zone 'UTC', 'infinity')
    and assistant = coalesce(${assistant ?? null}, assistant)`;
}

type UsageGroup = UsageFigures & Partial<Record<Grouping, string | null>>;

export type UsageReport = UsageFigures & { total_usd: number } & Record<`by_${Grouping}`, UsageGroup[]>;

/** Days come latest first, and other groups dearest first. */
export async function usageReport(db: Database, filter: UsageFilter): Promise<UsageReport> {
  const groups = GROUPINGS.map(
    (by) => sql`(select coalesce(json_agg(grouped), '[]') from (
      select ${KEYS[by]} as ${sql.id(by)}, ${FIGURES} from ${calls(filter)} group by 1
      order by ${by === 'day' ? sql`1 desc` : sql`2 desc nulls last, 1`} limit ${MAX_GROUPS}
    ) grouped) as ${sql.id(`by_${by}`)}`,
  );
  const found = await jsonRow<UsageReport>(db, sql`select ${FIGURES}, ${sql.join(groups)} from ${calls(filter)}`);
  return { ...found, total_usd: found.total_usd ?? 0 };
}
