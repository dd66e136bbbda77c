import { type CommitListener, Journal, type TurnStart } from '../agent/journal.ts';
import { withoutRefusedInput } from '../agent/refused-turns.ts';
import { TaskTurn } from '../agent/task-turn.ts';
import { Turn } from '../agent/turn.ts';
import type { Services } from '../agent/turn-scope.ts';
import type { Assistant } from '../config/config.ts';
import { isModelBusy } from '../models/model-call.ts';
import type { Courier } from '../outbound/courier.ts';
import type { HeldConversation } from '../outbound/held-conversation.ts';
import type { Bus } from '../store/bus.ts';
import { isOutage } from '../store/health.ts';
import { interruptionTopic } from '../store/interruptions.ts';
import type { Run } from '../store/runs.ts';
import { TASK_CHANNEL } from '../store/tasks.ts';
import { forgiveFalseStart, keepTurn, saveSetback, type TurnState } from '../store/turns.ts';
import type { Work } from '../store/work.ts';
import { keepTrying } from '../time/keep-trying.ts';
import { withChannelTools } from './channel-tools.ts';
import { showWorking } from './show-working.ts';

/** A turn that has been taken up this often without getting further is what keeps breaking, and is set aside. */
const MAX_FALSE_STARTS = 4;
const FORGIVE_WITHIN_MS = 600_000;
const AFTER_ERROR_MS = 1000;

export interface Surroundings {
  /** Undefined if the config no longer has the conversation's assistant. */
  assistant: Assistant | undefined;
  held: HeldConversation;
  services: Services;
  bus: Bus;
  listener: CommitListener;
}

interface Parts extends Surroundings {
  courier: Courier;
  findRun(): Promise<Run | undefined>;
}

/** Runs a turn as far as it goes. One that breaks off is put down at its last commit, and set aside if it keeps doing so. */
export async function takeTurn(start: TurnStart, work: Work, parts: Parts): Promise<TurnState> {
  const { turn: stored, interrupted, history } = work;
  const { assistant, held, services, bus, courier } = parts;
  const { db, lease, mask } = held;
  const untouched = structuredClone(start.record);
  const journal = new Journal(start, withoutRefusedInput(history), parts);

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
  const equipped = withChannelTools(assistant, held, replyTo);
  const scope = { assistant: equipped, journal, held, courier, services, interruption: interruption.signal };
  const isTask = lease.conversation.channel === TASK_CHANNEL && !start.messages[0]?.staff;
  const turn = isTask ? new TaskTurn(scope) : new Turn(scope, await parts.findRun());
  if (stored && stored.falseStarts >= MAX_FALSE_STARTS) {
    return turn.giveUp(stored.error ?? 'The process stopped each time that it took this message up');
  }
  if (stored) await saveSetback(db, lease, stored.id, { falseStarts: stored.falseStarts + 1 });

  const stopListening = held.channel?.live
    ? await bus.subscribe(interruptionTopic(id), () => interruption.abort())
    : undefined;
  const stopWorking = start.messages[0]?.signal || lease.handover ? undefined : showWorking(held, replyTo);
  try {
    return await turn.run();
  } catch (error) {
    if (stored && (await isOutage(db, error))) void forgive(held, stored.id);
    await journal.keepCalls();
    lease.signal.throwIfAborted();
    // What the turn had gathered is dropped, and it starts again from its last commit.
    const messageIds = start.messages.map((message) => message.id);
    if (!journal.isStored) await keepTurn(db, lease, untouched, messageIds);
    if (isModelBusy(error)) {
      const resumeInMs = error.retryAfterMs ?? AFTER_ERROR_MS;
      await saveSetback(db, lease, id, { resumeInMs });
      return { status: 'running', resumeInMs };
    }
    await saveSetback(db, lease, id, { error: mask.describe(error) });
    held.log.warn({ conversation: lease.conversation.id, error }, 'A turn broke off, and will be taken up again');
    return { status: 'running', resumeInMs: AFTER_ERROR_MS };
  } finally {
    stopListening?.();
    stopWorking?.();
    await journal.draft.pause();
  }
}

/** Or a database that keeps coming and going would have sound messages set aside. */
async function forgive({ db, log }: HeldConversation, turnId: string): Promise<void> {
  log.info('The database is out of reach, which is not held against the turn');
  const isWorthIt = (elapsedMs: number) => elapsedMs < FORGIVE_WITHIN_MS;
  await keepTrying(() => forgiveFalseStart(db, turnId), isWorthIt).catch(() => undefined);
}
