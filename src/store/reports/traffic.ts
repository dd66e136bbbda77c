import { sql } from 'kysely';
import { type Database, jsonRow, onlyRow } from '../database.ts';
import { TASK_CHANNEL } from '../tasks.ts';

// What is here is served as it is, so it is in snake_case. A test's messages count nowhere.

export type QueueDepth = { messages: number; replies: number; oldest_at: string | null };

/** A conversation with anything to answer or to send is due, and those are few. */
const due = sql`select id from conversations where due_at is not null and scope <> 'test'`;
const unanswered = sql`inbox where status in ('waiting', 'taken') and conversation_id in (${due})`;

/** What is stored and not yet answered, and what is written and not yet delivered. */
export async function queueDepth(db: Database): Promise<QueueDepth> {
  const query = sql`
    select count(*) as messages, min(received_at) as oldest_at,
      (select count(*) from outbox where status = 'waiting' and conversation_id in (${due})) as replies
    from ${unanswered}`;
  return jsonRow(db, query);
}

type TrafficFigures = {
  messages: number;
  /** The most messages that were waiting for an answer at one moment. */
  peak_queue: number;
  /** From a message's arrival until its reply was written. Null: none was answered. */
  median_reply_ms: number | null;
  p95_reply_ms: number | null;
  spend_usd: number;
  failed_calls: number;
  unpriced_calls: number;
};

export type Traffic = { total: TrafficFigures; steps: (TrafficFigures & { at: string })[] };

/** Figures for each of `count` steps of time, and for all of them together. Spend is of every call: tests cost too. */
export async function traffic(db: Database, span: { start: Date; stepMs: number; count: number }): Promise<Traffic> {
  const start = sql`${span.start}::timestamptz`;
  const stepOf = (time: string) =>
    sql`floor(extract(epoch from ${sql.ref(time)} - ${start}) * 1000 / ${span.stepMs})::int`;
  const replyMs = (share: number) => sql`round(percentile_cont(${share}::float8) within group (order by reply_ms))`;

  // Each rollup adds a row for the whole span, whose step is null.
  const { rows } = await sql<{ figures: TrafficFigures & { at: string | null } }>`
    with steps as (
      select step, ${start} + step * ${span.stepMs}::float8 * interval '1 millisecond' as at
      from generate_series(0, ${span.count - 1}::int) step
    ), arrivals as (
      select received_at,
        case when inbox.status in ('waiting', 'taken') then 'infinity' else coalesce(finished_at, received_at) end as left_at,
        case when exists (select from outbox where turn_id = turns.id)
          then extract(epoch from finished_at - received_at) * 1000 end as reply_ms
      from inbox join conversations on conversations.id = conversation_id left join turns on turns.id = turn_id
      where received_at >= ${start} and scope <> 'test' and inbox.channel <> ${TASK_CHANNEL} and signal is null and staff is null
    ), changes (at, change) as (
      select received_at, 1 from arrivals
      union all select left_at, -1 from arrivals where isfinite(left_at)
      union all select ${start}, 1 from ${unanswered} and received_at < ${start}
      union all select at, 0 from steps
    ), peaks as (
      select step, max(depth) as peak_queue
      from (select ${stepOf('at')} as step, sum(change) over (order by at) as depth from changes) depths group by rollup (step)
    ), replies as (
      select step, count(*) as messages, ${replyMs(0.5)} as median_reply_ms, ${replyMs(0.95)} as p95_reply_ms
      from (select ${stepOf('received_at')} as step, reply_ms from arrivals) timed group by rollup (step)
    ), calls as (
      select step, sum(cost_usd) as spend_usd, count(error) as failed_calls, count(*) - count(cost_usd) as unpriced_calls
      from (select ${stepOf('created_at')} as step, cost_usd, error from model_calls where created_at >= ${start}) made
      group by rollup (step)
    )
    select to_json(figures) as figures from (
      select at, coalesce(messages, 0) as messages, peak_queue, median_reply_ms, p95_reply_ms,
        coalesce(spend_usd, 0) as spend_usd, coalesce(failed_calls, 0) as failed_calls, coalesce(unpriced_calls, 0) as unpriced_calls
      from (select * from steps union all select null, null) wanted
        left join peaks on peaks.step is not distinct from wanted.step
        left join replies on replies.step is not distinct from wanted.step
        left join calls on calls.step is not distinct from wanted.step
      order by at nulls first
    ) figures
  `.execute(db);

  const { at: _, ...total } = onlyRow({ rows }).figures;
  return { total, steps: rows.flatMap(({ figures: { at, ...figures } }) => (at ? [{ at, ...figures }] : [])) };
}
