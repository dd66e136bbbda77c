import type { ColumnType, Generated } from 'kysely';
import type { Sender } from '../sdk/channel.ts';
import type { AdminIdentity } from '../sdk/hooks.ts';
import type { Json, JsonObject } from '../sdk/json.ts';
import type { Definition } from '../workflow/definition/definition.ts';
import type { Signal } from '../workflow/machine/advance.ts';
import type { RunEvent } from '../workflow/machine/events.ts';
import type { RunState } from '../workflow/machine/run-state.ts';
import type { HistoryMessage } from './history.ts';
import type { RunRequest } from './inbox.ts';
import type { TurnProgress } from './turns.ts';

/** Read as a value, and written through `json()`. */
type JsonColumn<T> = ColumnType<
  T,
  null extends T ? string | null | undefined : string,
  null extends T ? string | null : string
>;

/**
 * Who takes a conversation's turns: any gateway, or only the command that began it.
 * Nothing in a test conversation reaches a real channel or an ordinary list. It is such a command's too, unless it was
 * begun in the console: see `isForGateways`.
 */
export type Scope = 'gateway' | 'local' | 'test';

export type StoredAttachment = { name: string; mediaType: string; sizeBytes?: number } & (
  | { fileId: string }
  | { reference: Json }
);

/** A streamed message that the final text is to replace. Without a `messageId` it may or may not have been posted. */
export interface DraftRecord {
  key: string;
  createdAt: string;
  messageId?: string;
}

export type ReplyFile = { name: string; mediaType: string; fileId: string };

/** What staff do in a conversation. It waits in the inbox, in line with the person's messages. */
export type StaffAction =
  { type: 'hand_over'; reason: string } | { type: 'reply'; text: string; by: string } | { type: 'hand_back' };

/** A conversation that is with a person. The assistant is silent in it. */
export interface Handover {
  since: string;
  reason: string;
  summary?: string;
}

export interface Tables {
  deployment: { id: string };
  conversations: {
    id: Generated<string>;
    assistant: string;
    channel: string;
    key: string;
    shared: boolean;
    scope: Scope;
    lastSender: Generated<string>;
    /** Goes up whenever work is added, so that a worker can tell whether it has seen all of it. */
    arrivals: Generated<number>;
    /** When there is next something to do. Null: nothing. */
    dueAt: Generated<Date | null>;
    /** Goes up with each lease. A write that bears an older number is refused. */
    fence: Generated<number>;
    leaseUntil: Date | null;
    handover: JsonColumn<Handover | null>;
    summary: string | null;
    summaryThrough: Generated<number>;
    createdAt: Generated<Date>;
    updatedAt: Generated<Date>;
  };
  turns: {
    id: string;
    conversationId: string;
    status: 'running' | 'done' | 'failed';
    sender: JsonColumn<Sender>;
    replyTo: JsonColumn<JsonObject>;
    progress: JsonColumn<TurnProgress>;
    draft: JsonColumn<DraftRecord | null>;
    /** What the person heard before they cut in, until the history has been made to match. */
    heard: string | null;
    /** Times in a row that it was taken up again without getting any further. */
    falseStarts: Generated<number>;
    /** What stopped it last. */
    error: string | null;
    resumeAt: Date | null;
    startedAt: Generated<Date>;
    finishedAt: Date | null;
  };
  inbox: {
    id: Generated<string>;
    conversationId: string;
    assistant: string;
    channel: string;
    platformId: string;
    sender: JsonColumn<Sender>;
    text: string;
    attachments: JsonColumn<StoredAttachment[]>;
    signal: JsonColumn<(Signal & { runId: string }) | null>;
    staff: JsonColumn<StaffAction | null>;
    start: JsonColumn<RunRequest | null>;
    replyTo: JsonColumn<JsonObject>;
    status: Generated<'waiting' | 'taken' | 'done' | 'failed'>;
    turnId: string | null;
    error: string | null;
    sentAt: Date;
    receivedAt: Generated<Date>;
  };
  history: {
    conversationId: string;
    position: number;
    turnId: string;
    message: JsonColumn<HistoryMessage>;
    binding: string | null;
    createdAt: Generated<Date>;
  };
  files: { id: string; conversationId: string; turnId: string | null; data: Buffer };
  outbox: {
    id: Generated<string>;
    key: string;
    conversationId: string;
    turnId: string | null;
    text: string;
    replyTo: JsonColumn<JsonObject>;
    files: ColumnType<ReplyFile[], string | undefined, never>;
    draft: JsonColumn<DraftRecord | null>;
    status: Generated<'waiting' | 'sent' | 'closed' | 'failed'>;
    partsSent: Generated<number>;
    /** The next part may have reached the platform already. */
    maybeSent: boolean;
    attempts: Generated<number>;
    error: string | null;
    nextAttemptAt: Date | null;
    createdAt: Generated<Date>;
    queuedAt: Generated<Date>;
    sentAt: Date | null;
  };
  runs: {
    id: string;
    conversationId: string;
    workflow: string;
    definition: JsonColumn<Definition>;
    sender: JsonColumn<Sender>;
    replyTo: JsonColumn<JsonObject>;
    status: RunState['status'];
    state: JsonColumn<RunState>;
    /** Whose decision it waits for: see `approverKey`. */
    approver: string | null;
    createdAt: Generated<Date>;
    updatedAt: Generated<Date>;
  };
  runEvents: { runId: string; position: number; turnId: string; event: JsonColumn<RunEvent> };
  modelCalls: {
    id: Generated<string>;
    conversationId: string | null;
    turnId: string | null;
    assistant: string;
    senderId: string | null;
    provider: string;
    model: string;
    tier: 'main' | 'utility' | 'embedding';
    purpose: string;
    inputTokens: number;
    outputTokens: number;
    cacheReadTokens: number;
    cacheWriteTokens: number;
    /** Null: the price is not known. */
    costUsd: ColumnType<string | null, number | undefined, never>;
    latencyMs: number;
    error: string | null;
    createdAt: Generated<Date>;
  };
  spendHolds: { id: string; accounts: string[]; usd: ColumnType<string, number, never>; expiresAt: Date };
  sharedCells: { key: string; value: string; expiresAt: Date };
  apiCalls: {
    id: Generated<string>;
    conversationId: string | null;
    senderId: string | null;
    plugin: string;
    tool: string | null;
    method: string;
    url: string;
    status: number | null;
    durationMs: number | null;
    error: string | null;
    createdAt: Generated<Date>;
  };
  refusals: {
    assistant: string;
    channel: string;
    senderId: string;
    reason: string;
    count: Generated<number>;
    lastAt: Generated<Date>;
  };
  pluginValues: { owner: string; key: string; value: ColumnType<Json, string, string>; expiresAt: Date | null };
  knowledgeProjects: { project: string; version: string; chunks: number; meanSize: number };
  knowledgeSources: {
    id: Generated<number>;
    project: string;
    name: string;
    stamp: string;
    error: string | null;
    syncedAt: Generated<Date>;
  };
  knowledgeVectors: { chunkId: number; model: string; project: string; embedding: Buffer };
  schedules: { task: string; schedule: string; firedAt: Date };
  notes: {
    assistant: string;
    channel: string;
    senderId: string;
    topic: string;
    text: string;
    updatedAt: Generated<Date>;
  };
  sessions: { tokenHash: string; method: string; identity: JsonColumn<AdminIdentity>; expiresAt: Date };
  providerTokens: { provider: string; sealed: Buffer };
  pendingSignIns: { stateHash: string; provider: string; sealed: Buffer; expiresAt: Date };
  secrets: { name: string; sealed: Buffer; updatedAt: Generated<Date> };
}
