import type { CommitListener, TurnStart } from '../agent/journal.ts';
import { aboutMessages } from '../log/message-ids.ts';
import { Courier } from '../outbound/courier.ts';
import { tellChannel } from '../outbound/held-conversation.ts';
import { keepOnlyHeard } from '../store/interruptions.ts';
import { type Run, runById } from '../store/runs.ts';
import type { TurnState } from '../store/turns.ts';
import { loadWork, type Work } from '../store/work.ts';
import { runInFocus } from '../workflow/runner/run-driver.ts';
import { nextTurn } from './next-turn.ts';
import { type Surroundings, takeTurn } from './take-turn.ts';
import { Timers } from './timers.ts';

const cutShort = ({ interrupted, turn }: Work) => interrupted.filter(({ id }) => id !== turn?.id);

/** One spell of work on a conversation, under its lease: send what waits, post due timers, and run at most one turn. */
export class Shift {
  readonly #around: Surroundings;
  readonly #runs = new Map<string, Run>();
  readonly #beganAt = performance.now();

  constructor(around: Surroundings) {
    this.#around = around;
  }

  /** Resolves to what is needed to let the conversation go. */
  async run(claimed?: Work): Promise<{ arrivalsSeen: number; dueInMs?: number }> {
    const { held, assistant, services } = this.#around;
    const timers = new Timers(held, services.now);
    const load = () => loadWork(held.db, held.lease.conversation.id);
    let work = claimed ?? (await load());
    if (await timers.postDue(work.runs)) work = await load();
    // Each load counts what it finds as seen, so nothing would wake a later shift for an interruption that it leaves.
    for (let turns = cutShort(work); turns.length > 0; turns = cutShort(work)) {
      for (const turn of turns) await keepOnlyHeard(held.db, held.lease, turn);
      work = await load();
    }
    for (const run of work.runs) this.#runs.set(run.id, run);

    const courier = new Courier(held, work.replies);
    await courier.deliver();

    const canAct =
      work.runs.length || assistant?.workflows.length || assistant?.tools.size || held.channel?.tools?.length;
    const start = nextTurn(work, { oneSender: Boolean(canAct) });
    let turnDueInMs = work.turn?.waitMs || undefined;
    if (start && !turnDueInMs) {
      const state = await this.#followTurn(start, work, courier);
      if (state.status === 'running') turnDueInMs = state.resumeInMs;
      // A hand-back lets through the signals that were held while the assistant was silent.
      else if (work.messages.length > start.messages.length || start.messages[0]?.staff) turnDueInMs = 0;
    }
    const waitsMs = [turnDueInMs, courier.dueInMs, ...timers.waitsMs([...this.#runs.values()])].filter(
      (ms) => ms !== undefined,
    );
    return { arrivalsSeen: work.arrivals, dueInMs: waitsMs.length > 0 ? Math.min(...waitsMs) : undefined };
  }

  /** Runs a turn under a log that names its messages, and tells of its end. */
  async #followTurn(start: TurnStart, work: Work, courier: Courier): Promise<TurnState> {
    const { held, services, listener } = this.#around;
    const { conversation } = held.lease;
    const log = services.log.child(aboutMessages(start.messages.map(({ id }) => id)));
    const runChanged: CommitListener['runChanged'] = (change) => {
      this.#runs.set(change.run.id, change.run);
      listener.runChanged(change);
    };
    const state = await takeTurn(start, work, {
      ...this.#around,
      held: { ...held, log },
      services: { ...services, log },
      listener: { ...listener, runChanged },
      courier,
      findRun: () => this.#runOf(start),
    });
    if (state.status === 'running') return state;

    const latencyMs = Math.round((start.messages[0]?.waitedMs ?? 0) + performance.now() - this.#beganAt);
    held.metrics.noteTurn(conversation, state.status, latencyMs);
    log.info({ conversation: conversation.id, outcome: state.status, latencyMs }, 'A turn ended');
    await tellChannel(held, 'turnEnded', start.record.replyTo);
    return state;
  }

  /** The run that the turn was dealing with, which may have ended since, or else the one that it is for. */
  async #runOf({ record, messages }: TurnStart): Promise<Run | undefined> {
    const id = record.progress.run?.id ?? messages[0]?.signal?.runId;
    if (id) return this.#runs.get(id) ?? runById(this.#around.held.db, id);
    return runInFocus([...this.#runs.values()].filter(({ sender }) => sender.id === record.sender.id));
  }
}
