import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../sdk/json.ts';
import type { Run, RunChange } from '../../store/runs.ts';
import type { Definition } from '../definition/definition.ts';
import { type Advance, advance, type Stimulus, start } from '../machine/advance.ts';
import type { RunEvent } from '../machine/events.ts';
import type { Outcome } from '../machine/operations.ts';
import type { Effect, WorkflowMessage, World } from '../machine/step.ts';
import { modeOf } from './brief.ts';

/** What a run needs from the turn that drives it. */
export interface RunHost {
  world(runId: string): World;
  /** Adds to what the next commit will store and send. */
  stage(change: RunChange, messages: WorkflowMessage[]): void;
  commit(): Promise<void>;
  perform(effect: Effect, attempt: { idempotencyKey: string; again: boolean }): Promise<Outcome>;
}

/** Of a person's active runs, the latest first, the one that their words are for. */
export function runInFocus(runs: Run[]): Run | undefined {
  return runs.find(({ definition, state }) => modeOf(definition, state) !== 'wait') ?? runs[0];
}

/** Drives one sender's run through a turn: puts stimuli to the machine, and has its effects performed. */
export class RunDriver {
  readonly #host: RunHost;
  readonly #owner: Pick<Run, 'sender' | 'replyTo'>;
  #run: Run | undefined;
  #next: Pick<Advance, 'effect' | 'resumesEffect'> | undefined;

  constructor(host: RunHost, owner: Pick<Run, 'sender' | 'replyTo'>, run: Run | undefined) {
    this.#host = host;
    this.#owner = owner;
    this.#run = run;
  }

  /** The run that this turn is about, even if it has just ended. */
  get run(): Run | undefined {
    return this.#run;
  }

  get active(): Run | undefined {
    return this.#run?.state.status === 'active' ? this.#run : undefined;
  }

  async start(definition: Definition, initialData?: JsonObject): Promise<void> {
    await this.giveUpIfTalking(`switched to ${definition[0].id}`);
    const id = randomUUID();
    this.#accept({ id, definition }, await start(definition, this.#host.world(id), initialData));
  }

  /** A run that waits on an approver, a timer or a webhook needs nothing from the person, and waits on. */
  async giveUpIfTalking(reason: string): Promise<void> {
    const { active } = this;
    if (active && modeOf(active.definition, active.state) !== 'wait') await this.feed({ type: 'cancel', reason });
  }

  /** Nothing is stored or performed yet, so the caller can commit the result together with its own progress. */
  async feed(stimulus: Stimulus): Promise<RunEvent[]> {
    const run = this.active;
    if (!run) return [];
    const result = await advance(run.definition, run.state, stimulus, this.#host.world(run.id));
    this.#accept(run, result);
    return result.events;
  }

  /** Performs effects until the run rests. Each is on record as begun before it is, so a crash cannot hide one. */
  async settle(): Promise<void> {
    if (!this.#next?.effect && this.active?.state.visit.effectStarted) await this.feed({ type: 'resume' });
    while (this.#run && this.#next?.effect) {
      await this.#host.commit();
      const idempotencyKey = `${this.#run.id}-${this.#run.state.visit.effectStarted}`;
      const outcome = await this.#host.perform(this.#next.effect, { idempotencyKey, again: this.#next.resumesEffect });
      await this.feed({ type: 'effect_done', outcome });
    }
  }

  #accept({ id, definition }: Pick<Run, 'id' | 'definition'>, result: Advance): void {
    const { sender, replyTo } = this.#owner;
    this.#run = { id, definition, sender, replyTo, state: result.run };
    this.#next = result;
    if (result.events.length > 0) this.#host.stage({ run: this.#run, events: result.events }, result.messages);
  }
}
