import { sql } from 'kysely';
import type { JsonObject } from '../../sdk/json.ts';
import { type Database, jsonRow, jsonRows } from '../database.ts';

// What is here is served as it is, so it is in snake_case.

export type LoggedModelCall = {
  id: string;
  conversation_id: string | null;
  assistant: string;
  provider: string;
  model: string;
  tier: 'main' | 'utility' | 'embedding';
  purpose: string;
  input_tokens: number;
  output_tokens: number;
  cache_read_tokens: number;
  cache_write_tokens: number;
  cost_usd: number | null;
  latency_ms: number;
  error: string | null;
  created_at: string;
};

export interface ModelCallFilter {
  conversationId?: string;
  assistant?: string;
  failed?: boolean;
  limit: number;
  offset?: number;
}

/** The latest first. */
export async function listModelCalls(db: Database, filter: ModelCallFilter): Promise<LoggedModelCall[]> {
  const { conversationId, assistant, failed, limit, offset = 0 } = filter;
  const conditions = [
    sql`true`,
    conversationId && sql`conversation_id = ${conversationId}`,
    assistant && sql`assistant = ${assistant}`,
    failed !== undefined && sql`(error is not null) = ${failed}`,
  ].filter(Boolean);
  const query = sql`
    select id::text, conversation_id, assistant, provider, model, tier, purpose, input_tokens, output_tokens,
      cache_read_tokens, cache_write_tokens, cost_usd, latency_ms, error, created_at
    from model_calls where ${sql.join(conditions, sql` and `)} order by model_calls.id desc limit ${limit} offset ${offset}`;
  return jsonRows(db, query);
}

export type ConversationCost = { calls: number; unpriced_calls: number; total_usd: number };

export async function costOfConversation(db: Database, conversationId: string): Promise<ConversationCost> {
  const query = sql`
    select count(*) as calls, count(*) - count(cost_usd) as unpriced_calls, coalesce(sum(cost_usd), 0) as total_usd
    from model_calls where conversation_id = ${conversationId}`;
  return jsonRow(db, query);
}

export type LoggedToolCall = {
  id: string;
  name: string;
  input: JsonObject;
  /** Null: it has not answered yet. */
  result: string | null;
  failed: boolean;
  created_at: string;
};

/** The tools that models have called in a conversation, the latest first. */
export async function listToolCalls(db: Database, conversationId: string, limit: number): Promise<LoggedToolCall[]> {
  const query = sql`
    with blocks as (
      select position, place, created_at, block, block ->> 'type' as type, coalesce(block ->> 'tool_use_id', block ->> 'id') as call_id
      from history, json_array_elements(message -> 'content') with ordinality as content (block, place)
      where conversation_id = ${conversationId}
    )
    select used.position || '-' || used.place as id, used.block ->> 'name' as name, used.block -> 'input' as input,
      answer.block ->> 'content' as result, coalesce(answer.block ->> 'is_error' = 'true', false) as failed, used.created_at
    from blocks used left join lateral (
      select block from blocks where type = 'tool_result' and call_id = used.call_id and position > used.position
      order by position limit 1
    ) answer on true
    where used.type = 'tool_use' order by used.position desc, used.place desc limit ${limit}`;
  return jsonRows(db, query);
}

export type LoggedOperation = {
  id: string;
  workflow: string;
  state: string;
  name: string;
  input: JsonObject | null;
  result: unknown;
  failed: boolean;
  created_at: string;
};

/**
 * What a conversation's workflows have done without a model, the latest first. A tool's name and result are in the event
 * before its step. An output to the person is left out, since the transcript has it.
 */
export async function listOperations(db: Database, conversationId: string, limit: number): Promise<LoggedOperation[]> {
  const query = sql`
    with steps as (
      select run_id, position, runs.created_at as begun_at, event, lag(event) over (partition by run_id order by position) as previous
      from runs join run_events on run_id = runs.id
      where conversation_id = ${conversationId} and event ->> 'type' in ('tool_call', 'deterministic_step')
    ), operations as (
      select *, case when event ->> 'operation' = 'call_tool' and previous ->> 'type' = 'tool_call' then previous end as call
      from steps where event ->> 'type' = 'deterministic_step'
        and not (event ->> 'operation' = 'output' and event ->> 'ok' = 'true' and event ->> 'irreversible' = 'false')
    )
    select run_id || '-' || position as id, event ->> 'workflow' as workflow, event ->> 'state' as state,
      coalesce(call ->> 'tool', event ->> 'operation') as name, call -> 'arguments' as input,
      coalesce(call -> 'result', event -> 'detail') as result, event ->> 'ok' = 'false' as failed, event ->> 'at' as created_at
    from operations order by begun_at desc, position desc limit ${limit}`;
  return jsonRows(db, query);
}
