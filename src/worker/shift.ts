import { type CommitListener, Journal, type TurnStart } from '../agent/journal.ts';
import { withoutRefusedInput } from '../agent/refused-turns.ts';
import { TaskTurn } from '../agent/task-turn.ts';
import { Turn } from '../agent/turn.ts';
import type { Services } from '../agent/turn-scope.ts';
import type { Assistant } from '../config/config.ts';
import type { Log } from '../log/logger.ts';
import { aboutMessages } from '../log/message-ids.ts';
import { isModelBusy } from '../models/model-call.ts';
import { Courier } from '../outbound/courier.ts';
import { type Route, tellChannel } from '../outbound/route.ts';
import type { Bus } from '../store/bus.ts';
import { isOutage } from '../store/health.ts';
import { isStored, storeMessage } from '../store/inbox.ts';
import { interruptionTopic, keepOnlyHeard } from '../store/interruptions.ts';
import { type Run, runById, signalFor } from '../store/runs.ts';
import { TASK_CHANNEL } from '../store/tasks.ts';
import { forgiveFalseStart, keepTurn, saveSetback, type TurnState } from '../store/turns.ts';
import { loadWork, type Work } from '../store/work.ts';
import { keepTrying } from '../time/keep-trying.ts';
import { dueAt } from '../workflow/machine/run-state.ts';
import { runInFocus } from '../workflow/runner/run-driver.ts';
import { withChannelTools } from './channel-tools.ts';
import { nextTurn } from './next-turn.ts';

/** A turn that has been taken up this often without getting further is what keeps breaking, and is set aside. */
const MAX_FALSE_STARTS = 4;
const FORGIVE_WITHIN_MS = 600_000;
const AFTER_ERROR_MS = 1000;
/** A quicker answer needs no sign that it is coming. */
const SHOW_WORKING_AFTER_MS = 300;

export interface Surroundings {
  /** Undefined if the config no longer has the conversation's assistant. */
  assistant: Assistant | undefined;
  route: Route;
  services: Services;
  bus: Bus;
  listener: CommitListener;
}

/** One spell of work on a conversation, under its lease: send what waits, post due timers, and run at most one turn. */
export class Shift {
  readonly #around: Surroundings;
  readonly #runs = new Map<string, Run>();
  readonly #beganAt = performance.now();
  readonly #postedTimers = new Set<string>();

  constructor(around: Surroundings) {
    this.#around = around;
  }

  /** Resolves to what is needed to let the conversation go. */
  async run(claimed?: Work): Promise<{ arrivalsSeen: number; dueInMs?: number }> {
    const { route, assistant } = this.#around;
    const load = () => loadWork(route.db, route.lease.conversation.id);
    let work = claimed ?? (await load());
    const cutShort = work.interrupted.filter(({ id }) => id !== work.turn?.id);
    for (const turn of cutShort) await keepOnlyHeard(route.db, route.lease, turn);
    if ((await this.#postDueTimers(work.runs)) || cutShort.length > 0) work = await load();
    for (const run of work.runs) this.#runs.set(run.id, run);

    const courier = new Courier(route, work.replies);
    await courier.deliver();

    const start = nextTurn(
      work,
      work.runs.length +
        (assistant?.workflows.length ?? 0) +
        (assistant?.tools.size ?? 0) +
        (route.channel?.tools?.length ?? 0) >
        0,
    );
    let turnDueInMs = work.turn?.waitMs || undefined;
    if (start && !turnDueInMs) {
      const state = await this.#followTurn(start, work, courier);
      if (state.status === 'running') turnDueInMs = state.resumeInMs;
      // A hand-back lets through the signals that were held while the assistant was silent.
      else if (work.messages.length > start.messages.length || start.messages[0]?.staff) turnDueInMs = 0;
    }
    const waitsMs = [turnDueInMs, courier.dueInMs, ...this.#timerWaitsMs()].filter((ms) => ms !== undefined);
    return { arrivalsSeen: work.arrivals, dueInMs: waitsMs.length > 0 ? Math.min(...waitsMs) : undefined };
  }

  /** A timer that has run out joins the inbox, in its place among the messages. Resolves to whether one did. */
  async #postDueTimers(runs: Run[]): Promise<boolean> {
    const { route, services } = this.#around;
    const { assistant, channel } = route.lease.conversation;
    let posted = false;
    for (const run of runs) {
      const sentAt = dueAt(run.state);
      if (!sentAt || sentAt > services.now()) continue;
      const due = sentAt.toISOString();
      const signal = signalFor({ ...run, conversation: route.lease.conversation }, due, { type: 'timer', due });
      this.#postedTimers.add(run.id + due);
      if (await isStored(route.db, { assistant, channel, platformId: signal.platformId })) continue;
      await storeMessage(route.db, { ...signal, sentAt });
      posted = true;
    }
    return posted;
  }

  #timerWaitsMs(): number[] {
    const nowMs = this.#around.services.now().getTime();
    return [...this.#runs.values()].flatMap(({ id, state }) => {
      const due = dueAt(state);
      return due && !this.#postedTimers.has(id + due.toISOString()) ? [Math.max(0, due.getTime() - nowMs)] : [];
    });
  }

  /** Runs a turn under a log that names its messages, and tells of its end. */
  async #followTurn(start: TurnStart, work: Work, courier: Courier): Promise<TurnState> {
    const { route, services } = this.#around;
    const { conversation } = route.lease;
    const log = services.log.child(aboutMessages(start.messages.map(({ id }) => id)));
    const state = await this.#runTurn(start, work, courier, log);
    if (state.status === 'running') return state;

    const latencyMs = Math.round((start.messages[0]?.waitedMs ?? 0) + performance.now() - this.#beganAt);
    route.metrics.noteTurn(conversation, state.status, latencyMs);
    log.info({ conversation: conversation.id, outcome: state.status, latencyMs }, 'A turn ended');
    await tellChannel(route, 'turnEnded', start.record.replyTo);
    return state;
  }

  async #runTurn(start: TurnStart, work: Work, courier: Courier, log: Log): Promise<TurnState> {
    const { turn: stored, interrupted, history } = work;
    const { assistant, bus, listener } = this.#around;
    const route = { ...this.#around.route, log };
    const services = { ...this.#around.services, log };
    const { db, lease, mask } = route;
    const runChanged: CommitListener['runChanged'] = (change) => {
      this.#runs.set(change.run.id, change.run);
      listener.runChanged(change);
    };
    const around = { route, courier, listener: { ...listener, runChanged } };
    const untouched = structuredClone(start.record);
    const journal = new Journal(start, withoutRefusedInput(history), around);

    if (!assistant) {
      const state = {
        status: 'failed',
        error: `The config has no assistant "${lease.conversation.assistant}"`,
      } as const;
      await journal.commit(state);
      return state;
    }
    const { id, replyTo } = start.record;
    const interruption = new AbortController();
    if (interrupted.some((turn) => turn.id === id)) interruption.abort();
    const equipped = withChannelTools(assistant, route, replyTo);
    const scope = { assistant: equipped, journal, route, courier, services, interruption: interruption.signal };
    const isTask = lease.conversation.channel === TASK_CHANNEL && !start.messages[0]?.staff;
    const turn = isTask ? new TaskTurn(scope) : new Turn(scope, await this.#runOf(start));
    if (stored && stored.falseStarts >= MAX_FALSE_STARTS) {
      return turn.giveUp(stored.error ?? 'The process stopped each time that it took this message up');
    }
    if (stored) await saveSetback(db, lease, stored.id, { falseStarts: stored.falseStarts + 1 });

    const stopListening = route.channel?.live
      ? await bus.subscribe(interruptionTopic(id), () => interruption.abort())
      : undefined;
    const stopWorking = start.messages[0]?.signal || lease.handover ? undefined : this.#showWorking(start);
    try {
      return await turn.run();
    } catch (error) {
      if (stored && (await isOutage(db, error))) void this.#forgive(stored.id, log);
      await journal.keepCalls();
      lease.signal.throwIfAborted();
      // What the turn had gathered is dropped, and it starts again from its last commit.
      const messageIds = start.messages.map((message) => message.id);
      if (!journal.isStored) await keepTurn(db, lease, untouched, messageIds);
      if (isModelBusy(error)) {
        const resumeInMs = error.retryAfterMs ?? AFTER_ERROR_MS;
        await saveSetback(db, lease, start.record.id, { resumeInMs });
        return { status: 'running', resumeInMs };
      }
      await saveSetback(db, lease, start.record.id, { error: mask.describe(error) });
      services.log.warn({ conversation: lease.conversation.id, error }, 'A turn broke off, and will be taken up again');
      return { status: 'running', resumeInMs: AFTER_ERROR_MS };
    } finally {
      stopListening?.();
      stopWorking?.();
      await journal.draft.pause();
    }
  }

  /** Or a database that keeps coming and going would have sound messages set aside. */
  async #forgive(turnId: string, log: Route['log']): Promise<void> {
    log.info('The database is out of reach, which is not held against the turn');
    const forgive = () => forgiveFalseStart(this.#around.route.db, turnId);
    await keepTrying(forgive, (elapsedMs) => elapsedMs < FORGIVE_WITHIN_MS).catch(() => undefined);
  }

  /** The run that the turn was dealing with, which may have ended since, or else the one that it is for. */
  async #runOf({ record, messages }: TurnStart): Promise<Run | undefined> {
    const id = record.progress.run?.id ?? messages[0]?.signal?.runId;
    if (id) return this.#runs.get(id) ?? runById(this.#around.route.db, id);
    return runInFocus([...this.#runs.values()].filter(({ sender }) => sender.id === record.sender.id));
  }

  #showWorking({ record }: TurnStart): () => void {
    const { channel, log } = this.#around.route;
    const working = new AbortController();
    const timer = setTimeout(async () => {
      try {
        await channel?.showWorking?.(record.replyTo, working.signal);
      } catch (error) {
        log.debug({ error }, 'The working indicator failed');
      }
    }, SHOW_WORKING_AFTER_MS);
    return () => {
      clearTimeout(timer);
      working.abort(null);
    };
  }
}
