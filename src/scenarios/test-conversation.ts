import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Gateway } from '../gateway.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { conversationAt } from '../store/conversations.ts';
import { isAtRest, type PastTurn, pastTurns } from '../store/reports/past-turns.ts';
import { type LocatedRun, listRuns } from '../store/runs.ts';
import type { Signal } from '../workflow/machine/advance.ts';
import { dueAt } from '../workflow/machine/run-state.ts';
import type { Check } from './assertions.ts';
import type { Scenario } from './load.ts';
import { MAX_STEPS, type ScenarioStep } from './schema.ts';
import type { Stage } from './stage.ts';

const MAX_TIMERS_A_STEP = 1000;
const LOOK_EVERY_MS = 5;

/** Does a scenario's steps to a conversation of its own, by the same way in as any other. */
export class TestConversation {
  /** Undefined until its first message is stored. */
  id: string | undefined;
  readonly #gateway: Gateway;
  readonly #scenario: Scenario;
  readonly #stage: Stage;
  readonly #signal: AbortSignal;
  readonly #key = randomUUID();
  #turnsSeen = 0;

  constructor(gateway: Gateway, scenario: Scenario, stage: Stage, signal: AbortSignal) {
    this.#gateway = gateway;
    this.#scenario = scenario;
    this.#stage = stage;
    this.#signal = signal;
  }

  /** Resolves once all that follows from the step is over: to a failed check, if the run was not waiting for it. */
  async perform({ message, advance, approve, reject, webhook }: ScenarioStep): Promise<Check | undefined> {
    if (message !== undefined) await this.#say(message);
    else if (advance !== undefined) await this.#moveClock(advance);
    else return webhook ? this.#callWebhook(webhook) : this.#decide(approve !== undefined, approve ?? reject ?? '');
    return undefined;
  }

  async newTurns(): Promise<PastTurn[]> {
    const range = { skip: this.#turnsSeen, limit: MAX_TIMERS_A_STEP };
    const turns = this.id ? await pastTurns(this.#gateway.db, this.id, range) : [];
    this.#turnsSeen += turns.length;
    return turns;
  }

  async #say(text: string): Promise<void> {
    const { db, fronts } = this.#gateway;
    const { assistant, definition, sender, initial_data: data } = this.#scenario;
    const workflow = definition?.[0].id;
    const hasStarted = this.id && (await listRuns(db, { conversationId: this.id, workflow, limit: 1 })).length > 0;
    const start = workflow && !hasStarted ? { workflow, data, atOnce: this.#scenario.start !== 'trigger' } : undefined;

    await fronts.ask(
      // A suite writes faster than any person is allowed to.
      { assistant: { ...assistant, messagesPerMinute: Number.POSITIVE_INFINITY }, front: 'test', key: this.#key },
      { text, sender: { ...sender, verified: true }, start },
      { signal: this.#signal },
    );
    this.id ??= (await conversationAt(db, { assistant: assistant.id, channel: 'test', key: this.#key }))?.id;
    await this.#comeToRest();
  }

  /** Each timer fires at its own moment, since what it leads to may set the next. */
  async #moveClock(byMs: number): Promise<void> {
    const target = new Date(this.#stage.now.getTime() + byMs);
    for (let fired = 0; !this.#stage.fault; fired++) {
      const [next] = (await this.#activeRuns())
        .flatMap((run) => [dueAt(run.state) ?? []].flat().map((due) => ({ run, due })))
        .sort((a, b) => a.due.getTime() - b.due.getTime());
      if (!next || next.due > target) break;
      const { run, due } = next;
      if (fired === MAX_TIMERS_A_STEP) {
        throw new SwitchboardError('too_large', `Over ${MAX_TIMERS_A_STEP} timers fire in this step`, {
          hint: 'Move the clock less far.',
        });
      }
      this.#stage.now = due;
      // Under the id that the worker gives it, so that it counts once whichever of the two is first.
      await this.#send(run, due.toISOString(), { type: 'timer', due: due.toISOString() });
    }
    this.#stage.now = target;
  }

  async #decide(approved: boolean, comment: string): Promise<Check | undefined> {
    const runs = await this.#activeRuns();
    const run = runs.find(({ state }) => state.visit.approval);
    const code = run?.state.visit.approval?.code;
    if (!code) return notWaiting(approved ? 'approve' : 'reject', 'an approval', runs);
    await this.#send(run, code, { type: 'approval', code, approved, comment });
    return undefined;
  }

  async #callWebhook({ state, payload }: NonNullable<ScenarioStep['webhook']>): Promise<Check | undefined> {
    const runs = await this.#activeRuns();
    for (const run of runs) {
      const target = state ?? run.state.position.state;
      if (!run.definition.some(({ states }) => states[target]?.type === 'wait' && states[target].webhook)) continue;
      await this.#send(run, randomUUID(), { type: 'webhook', target, payload });
      return undefined;
    }
    return notWaiting('webhook', state ? `"${state}"` : 'a webhook', runs);
  }

  async #send(run: LocatedRun, id: string, signal: Signal): Promise<void> {
    await this.#gateway.intake.signal(run, id, signal);
    await this.#comeToRest();
  }

  async #comeToRest(): Promise<void> {
    do {
      this.#signal.throwIfAborted();
      await sleep(LOOK_EVERY_MS);
    } while (this.id && !(await isAtRest(this.#gateway.db, this.id)));
  }

  /** The latest first. */
  async #activeRuns(): Promise<LocatedRun[]> {
    const runs = this.id ? await listRuns(this.#gateway.db, { conversationId: this.id, limit: MAX_STEPS }) : [];
    return runs.filter(({ state }) => state.status === 'active');
  }
}

function notWaiting(assertion: string, what: string, runs: LocatedRun[]): Check {
  const actual = runs.map(({ state }) => `a run in "${state.position.state}"`).join(', ') || 'no run is active';
  return { assertion, passed: false, expected: `a run that waits for ${what}`, actual };
}
