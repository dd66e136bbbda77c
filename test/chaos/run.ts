import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { judge, type Verdict } from './checker.ts';
import { diceOf } from './dice.ts';
import type { Evidence } from './evidence.ts';
import { faultKinds } from './faults.ts';
import { type Stage, setStage } from './stage.ts';
import { startStorm } from './storm.ts';
import { Traffic } from './traffic.ts';

const MESSAGES_A_ROUND = 1000;
/** Faults begin within this share of a round. */
const STORMY_SHARE = 0.8;
/** How long people go on writing for the sake of a fault that has found nothing to strike. */
const OVERTIME_MS = 40_000;
/** Longer than any timeout and the lease after it. */
const SILENCE_MS = 45_000;
/** Twilio dates a message to the second. */
const AROUND_THAW_MS = { before: 1000, after: 2000 };

export interface Options {
  /** Node's arguments that run Switchboard. */
  program: string[];
  seed: number;
  messages: number;
  conversations: number;
  perSecond: number;
  /** No faults but that every message is delivered twice, and one process of each role. */
  calm?: boolean;
  /** Drops the unique key on platforms' message ids from the run's own database, which the checker must notice. */
  sabotage?: boolean;
  onStrike?(name: string): void;
  signal?: AbortSignal;
}

export interface Outcome extends Verdict {
  counts: Record<'sent' | 'acknowledged' | 'retries' | 'redeliveries' | 'replies' | 'toolRuns', number>;
  strikes: Record<string, number>;
  /** Why the run has failed: the checker's violations, and whatever else went wrong. */
  failures: string[];
  /** Holds the logs and the database. It is removed unless the run fails. */
  folder: string;
}

export async function runChaos(options: Options): Promise<Outcome> {
  const folder = mkdtempSync(join(tmpdir(), 'switchboard-chaos-'));
  const undoings: (() => unknown)[] = [];
  const outcome = await play(options, folder, (undo) => undoings.push(undo)).finally(async () => {
    for (const undo of undoings.reverse()) await undo();
  });
  if (outcome.failures.length === 0) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  return outcome;
}

async function play(options: Options, folder: string, defer: (undo: () => unknown) => void): Promise<Outcome> {
  const { program, messages, conversations, perSecond, calm, signal, onStrike = () => {} } = options;
  const dice = diceOf(options.seed);
  const rounds = Math.ceil(messages / MESSAGES_A_ROUND);
  const roundMs = (messages / rounds / perSecond) * 1000;
  const stage = await setStage({ folder, program, dice, processes: calm ? 1 : 2, longHangs: rounds > 1 }, defer);
  if (options.sabotage)
    await stage.postgres.sql('alter table inbox drop constraint inbox_assistant_channel_platform_id_key');

  const thaws: number[] = [];
  const traffic = new Traffic(stage, dice, {
    conversations,
    lostAckShare: calm ? 1 : 0.1,
    patience: Math.min(rounds, 3),
  });
  const calming = new AbortController();
  const plan = { dice, rounds, roundMs: roundMs * STORMY_SHARE, onStrike, signal: calming.signal };
  const storm = startStorm(calm ? [] : faultKinds(stage, thaws), plan);
  const endStorm = () => {
    calming.abort();
    return storm.over();
  };
  defer(endStorm);

  for (let round = 1; round <= rounds; round++) {
    // A slow machine would otherwise spend the whole run starting up.
    await storm.serversBack();
    await Promise.all(stage.members.map((member) => member.up()));
    storm.beginRound(round);
    const began = Date.now();
    const share = Math.floor((messages * round) / rounds) - Math.floor((messages * (round - 1)) / rounds);
    const isOwed = () => round === rounds && storm.missing().length > 0 && Date.now() - began < roundMs + OVERTIME_MS;
    for (let count = 0; count < share || isOwed(); count++) {
      await sleep(Math.max(0, began + (count / perSecond) * 1000 - Date.now()), undefined, { signal });
      traffic.write();
    }
  }
  const errors = await endStorm();
  await traffic.delivered();

  const gather = () => evidenceOf(stage, traffic, thaws);
  const cameToRest = await settle(stage, gather, signal);
  await storm.over();
  const evidence = gather();
  const verdict = judge(evidence);
  const counts = {
    ...traffic.counts,
    sent: evidence.sent.length,
    acknowledged: evidence.sent.filter(({ acknowledged }) => acknowledged).length,
    replies: evidence.posts.length,
    toolRuns: evidence.toolRuns.length,
  };
  const failures = [
    ...errors.map(String),
    ...storm.missing().map((name) => `never struck: ${name}`),
    ...stage.members.flatMap(({ name, crashes }) => (crashes > 0 ? `${name} ended of its own accord` : [])),
    ...(cameToRest ? [] : ['the deployment did not come to rest']),
    ...verdict.violations.map(({ kind, detail }) => `${kind}: ${detail}`),
  ];
  return { ...verdict, counts, strikes: storm.strikes, failures, folder };
}

function evidenceOf({ platforms, model, till }: Stage, { sent }: Traffic, thaws: number[]): Evidence {
  const isAtThaw = (at: number) =>
    thaws.some((thaw) => at > thaw - AROUND_THAW_MS.before && at < thaw + AROUND_THAW_MS.after);
  const posts = platforms
    .flatMap((platform) => platform.posts())
    .map(({ at, ...post }) => ({ ...post, atThaw: at !== undefined && isAtThaw(at) }));
  return { sent, posts, failedTurns: model.failedTurns(), toolRuns: till.runs };
}

/** Waits until nothing more will be sent. The store is asked only when to stop looking, so that a late copy is seen. */
async function settle({ postgres }: Stage, gather: () => Evidence, signal?: AbortSignal): Promise<boolean> {
  let last = { posts: 0, at: Date.now() };
  for (;;) {
    await sleep(500, undefined, { signal });
    const isIdle = (await postgres.sql('select from conversations where due_at is not null limit 1')).length === 0;
    const evidence = gather();
    if (isIdle && !judge(evidence).violations.some(({ kind }) => kind === 'unanswered')) return true;
    if (evidence.posts.length > last.posts) last = { posts: evidence.posts.length, at: Date.now() };
    if (Date.now() - last.at > SILENCE_MS) return isIdle;
  }
}
