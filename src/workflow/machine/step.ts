import type { Json, JsonObject } from '../../sdk/json.ts';
import { type Definition, requiredBy, stateAt } from '../definition/definition.ts';
import type { Scope } from '../definition/expression.ts';
import type { Verdict } from '../definition/matchers.ts';
import type { Address, HttpRequest, State } from '../definition/schema.ts';
import type { DataSource, EventBody, GuardResult, Position, RunEvent } from './events.ts';
import { apply, entryOf, type RunState, valuesOf } from './run-state.ts';

/** All that the machine knows of the outside. Given the same world, it takes the same steps. */
export interface World {
  now: Date;
  timezone: string;
  /** Further `$name`s for expressions. */
  bindings: Record<string, unknown>;
  /** Answers an `llm` guard's question. */
  judge(question: string, data: Record<string, Json>): Promise<Verdict>;
  /** A code that nobody can guess. */
  newCode(): string;
  /** Where the run's owner is. */
  owner: Address;
  /** Throws if a message cannot go to this address, or if it must answer and is not one person's. */
  checkAddress(address: Address, mustAnswer: boolean): void;
}

/** Something that the runner must do, and report back, before the run can go on. */
export type Effect =
  { kind: 'http'; request: HttpRequest; body?: Json; scope: Scope } | { kind: 'tool'; name: string; input: JsonObject };

export interface WorkflowMessage {
  text: string;
  /** Left out: the run's own conversation. */
  to?: Address;
}

/** One advance of a run, as it is worked out. Nothing changes but through `emit`. */
export class Step {
  readonly definition: Definition;
  readonly world: World;
  readonly events: RunEvent[] = [];
  readonly messages: WorkflowMessage[] = [];
  effect: Effect | undefined;
  /** The effect was begun before, and cut off. */
  resumesEffect = false;
  #run: RunState;

  constructor(definition: Definition, run: RunState, world: World) {
    this.definition = definition;
    this.world = world;
    this.#run = run;
  }

  get run(): RunState {
    return this.#run;
  }

  get state(): State {
    return stateAt(this.definition, this.#run.position);
  }

  get scope(): Scope {
    const { now, timezone, bindings } = this.world;
    return { values: valuesOf(this.#run), now, timezone, bindings };
  }

  get missing(): string[] {
    return requiredBy(this.state).filter((key) => !entryOf(this.#run, key));
  }

  emit(body: EventBody): void {
    const { workflow, state } = this.#run.position;
    const event = { ...body, workflow, state, at: this.world.now.toISOString() };
    this.events.push(event);
    this.#run = apply(this.#run, event);
  }

  /** Records what the engine itself found out, where the workflow gave it a key. */
  save(key: string | undefined, value: Json, source: DataSource): void {
    if (key !== undefined) this.emit({ type: 'data_recorded', key, value, source });
  }

  enter(to: Position, via: Extract<EventBody, { type: 'state_change' }>['via'], guards: GuardResult[] = []): void {
    this.emit({ type: 'state_change', to, via, guards });
    // A correction comes back to use the new value, and a return never left.
    const isFresh = via !== 'correction' && via !== 'return';
    const keys = this.state.clear.filter((key) => isFresh && entryOf(this.#run, key));
    if (keys.length > 0) this.emit({ type: 'data_cleared', keys });
    this.startTimeout();
  }

  /** Goes to another state of the same workflow. */
  goTo(state: string, via: Parameters<Step['enter']>[1], guards?: GuardResult[]): void {
    this.enter({ ...this.#run.position, state }, via, guards);
  }

  startTimeout(): void {
    const { state } = this;
    if ('timeout' in state && state.timeout) this.setTimer('timeout', this.world.now.getTime() + state.timeout.after);
  }

  setTimer(kind: 'timeout' | 'wait', untilMs: number): void {
    this.emit({ type: 'timer_set', kind, until: new Date(untilMs).toISOString() });
  }

  /** Takes the error transition of the state, or else of the nearest state that called it. With none, the run is over. */
  fail(reason: string): void {
    this.emit({ type: 'error', reason });
    const { callers, ...current } = this.#run.position;
    for (const [depth, at] of [...[...callers, current].entries()].reverse()) {
      const { on_error } = stateAt(this.definition, at);
      if (!on_error) continue;
      this.enter({ workflow: at.workflow, state: on_error, callers: callers.slice(0, depth) }, 'error');
      return;
    }
    this.emit({ type: 'run_ended', status: 'abandoned', reason, failed: true });
  }
}
