import type { Insertable } from 'kysely';
import type { Database } from './database.ts';
import type { Lease } from './leases.ts';
import { runPrepared } from './prepared.ts';
import { json } from './storable.ts';
import type { Tables } from './tables.ts';

export type ModelCallRecord = Omit<
  Insertable<Tables['modelCalls']>,
  'conversationId' | 'turnId' | 'assistant' | 'senderId'
>;

type CallingTurn = { id: string; sender: { id: string } };

/** For a prepared statement, given the parameters that hold a conversation's id and `callRows`. */
export const insertCalls = (conversation: string, calls: string) => `
  insert into model_calls (conversation_id, turn_id, assistant, sender_id, provider, model, tier, purpose,
    input_tokens, output_tokens, cache_read_tokens, cache_write_tokens, cost_usd, latency_ms, error)
  select ${conversation}, call.* from json_to_recordset(${calls}) as call ("turnId" uuid, assistant text, "senderId" text,
    provider text, model text, tier text, purpose text, "inputTokens" integer, "outputTokens" integer,
    "cacheReadTokens" integer, "cacheWriteTokens" integer, "costUsd" numeric, "latencyMs" integer, error text)`;

const SAVE_CALLS = insertCalls('$1', '$2');

export function callRows({ conversation: { assistant } }: Lease, turn: CallingTurn, calls: ModelCallRecord[]): string {
  return json(calls.map((call) => ({ ...call, assistant, turnId: turn.id, senderId: turn.sender.id })));
}

/** Calls are paid for whatever becomes of their turn, so this needs no lease to be held. */
export async function saveCalls(
  db: Database,
  lease: Lease,
  turn: CallingTurn,
  calls: ModelCallRecord[],
): Promise<void> {
  if (calls.length > 0) await runPrepared(db, SAVE_CALLS, [lease.conversation.id, callRows(lease, turn, calls)]);
}

/** Logs calls that belong to no conversation. */
export async function saveLoneCalls(
  db: Database,
  payer: { assistant: string; senderId: string },
  calls: ModelCallRecord[],
): Promise<void> {
  if (calls.length === 0) return;
  await db
    .insertInto('modelCalls')
    .values(calls.map((call) => ({ ...call, ...payer })))
    .execute();
}
