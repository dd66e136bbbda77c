import { isModelFailure, isRefusal } from '../models/model-call.ts';
import { factsOf } from '../outbound/held-conversation.ts';
import type { SwitchboardError } from '../sdk/errors.ts';
import type { StoredUserBlock } from '../store/history.ts';
import type { Run } from '../store/runs.ts';
import type { TurnProgress, TurnState } from '../store/turns.ts';
import { modeOf } from '../workflow/runner/brief.ts';
import { RunDriver } from '../workflow/runner/run-driver.ts';
import { appendInput } from './append-input.ts';
import { askMain } from './ask-model.ts';
import { confirmationQuestion, replayConfirmed } from './confirmation.ts';
import { contextOf } from './context.ts';
import { openStream } from './open-stream.ts';
import { openTurn } from './open-turn.ts';
import { retryWait } from './retry-wait.ts';
import { runHostOf, takeUnsent } from './run-host.ts';
import { carryOut } from './staff.ts';
import { answerCall, openCalls } from './tool-calls.ts';
import type { TurnScope } from './turn-scope.ts';

/** Model calls in one turn. The last must answer in words. */
const MAX_STEPS = 16;
const LAST_STEP_NOTE =
  'You can call no more tools in this turn. Answer now, with what you have, and say what is left undone.';

/**
 * One turn: from a conversation's unread messages to its answer. Each pass of the loop decides what to do from the
 * journal alone, so the same loop carries on a turn that another worker began.
 */
export class Turn {
  readonly #scope: TurnScope;
  readonly #progress: TurnProgress;
  readonly #driver: RunDriver;

  constructor(scope: TurnScope, run: Run | undefined) {
    this.#scope = scope;
    this.#progress = scope.journal.turn.progress;
    this.#driver = new RunDriver(runHostOf(scope), scope.journal.turn, run);
  }

  /** Resolves once the turn is over, or has to wait. */
  async run(): Promise<TurnState> {
    const { journal } = this.#scope;
    const staff = journal.messages[0]?.staff;
    if (staff) return carryOut(this.#scope, staff).then(() => ({ status: 'done' }));
    if (!this.#progress.opened) {
      await openTurn(this.#scope, this.#driver);
      if (!this.#progress.unwritten) return this.#finish('');
    }
    for (;;) {
      if (this.#progress.unwritten) await this.#writeInput(this.#progress.unwritten);

      if (this.#progress.confirmed) {
        this.#progress.confirmedIds = replayConfirmed(this.#scope, this.#progress.confirmed);
        this.#progress.confirmed = undefined;
      }
      const [call] = openCalls(journal.history.entries, journal.turn.id);
      if (call) {
        this.#progress.unwritten = [await answerCall(this.#scope, this.#driver, call)];
        continue;
      }
      if (this.#progress.held) {
        this.#progress.said.push(confirmationQuestion(this.#progress.held));
        return this.#finish('');
      }
      if (this.#workflowHasLastWord()) return this.#finish('');
      const outcome = await this.#step();
      if (outcome) return outcome;
    }
  }

  /** Ends the turn with the assistant's apology, and sets its messages aside. */
  giveUp(error: string, apology = this.#scope.assistant.apology): Promise<TurnState> {
    if (!this.#progress.said.includes(apology)) this.#progress.said.push(apology);
    return this.#finish('', { status: 'failed', error });
  }

  /** Lets the workflow come to rest, then appends the model's next input with the context as it then is. */
  async #writeInput(blocks: StoredUserBlock[]): Promise<void> {
    await this.#driver.settle();
    const context = await contextOf(this.#scope, this.#driver.run);
    context.note = this.#isLastStep() ? LAST_STEP_NOTE : this.#progress.note;
    this.#progress.note = undefined;

    await appendInput(this.#scope, blocks, context);
    this.#progress.unwritten = undefined;
  }

  /** An author's own words stand alone when there is nothing left to ask. */
  #workflowHasLastWord(): boolean {
    const { journal } = this.#scope;
    const { run } = this.#driver;
    if (!run) return false;
    if (run.state.failure) return true;
    if (modeOf(run.definition, run.state) !== 'wait') return false;
    const nobodyWaits = journal.messages[0]?.signal && !journal.draft.exists;
    return this.#progress.said.length > 0 || Boolean(nobodyWaits);
  }

  /** One model call. Undefined: the turn goes on. */
  async #step(): Promise<TurnState | undefined> {
    const progress = this.#progress;
    const { active, run } = this.#driver;
    const acting = active !== undefined && modeOf(active.definition, active.state) === 'act';
    if (progress.steps >= 2 * MAX_STEPS) return this.#fail(acting, `The turn took over ${2 * MAX_STEPS} model calls`);

    // An action state's work is not talk, so it goes on whoever listens.
    const interruption = acting || !this.#scope.held.channel?.live ? undefined : this.#scope.interruption;
    if (interruption?.aborted) return this.#breakOff();
    if (!acting && (await this.#wouldTalkToNobody())) return this.#finish('');

    const stream = acting || active?.state.visit.unread ? undefined : await openStream(this.#scope);
    const response = await askMain(this.#scope, {
      hasRun: run !== undefined,
      lastStep: this.#isLastStep(),
      stream,
      interruption,
    }).catch((error) => {
      if (interruption?.aborted && error === interruption.reason) return undefined;
      if (!isModelFailure(error)) throw error;
      return error;
    });
    if (!response) return this.#breakOff();
    if (response instanceof Error) return this.#afterModelFailure(response, acting);
    Object.assign(progress, { steps: progress.steps + 1, failures: 0, rejected: undefined });
    stream?.end();

    if (response.toolCalls.length > 0) {
      stream?.reset();
    } else if (!response.text?.trim()) {
      return this.#fail(acting, 'The model asked for more tools than a turn allows, and gave no answer');
    } else if (acting) {
      await this.#driver.feed({ type: 'acted', text: response.text.trim() });
      progress.unwritten = [];
    } else if ((await this.#driver.feed({ type: 'read' })).some(({ type }) => type === 'state_change')) {
      // The message has moved the run on after all, so those words were for a state that is past.
      this.#scope.journal.retract();
      progress.unwritten = [];
    } else {
      const { held, journal } = this.#scope;
      await held.hooks.notify('after_reply_generation', {
        ...factsOf(held),
        sender: journal.turn.sender,
        text: response.text,
      });
      return this.#finish(response.text);
    }
    return undefined;
  }

  /** A timer or a callback has come for a run whose call is over. */
  async #wouldTalkToNobody(): Promise<boolean> {
    const { journal, held } = this.#scope;
    return Boolean(journal.messages[0]?.signal && (await held.channel?.hasEnded?.(journal.turn.replyTo)));
  }

  /** Ends an interrupted turn. The empty answer is the place for what was heard, which the next shift puts in. */
  #breakOff(): Promise<TurnState> {
    this.#scope.journal.append({ role: 'assistant', content: [] });
    return this.#commit({ status: 'done' }, takeUnsent(this.#progress));
  }

  #isLastStep(): boolean {
    return this.#progress.steps >= MAX_STEPS - 1;
  }

  async #afterModelFailure(error: SwitchboardError, acting: boolean): Promise<TurnState | undefined> {
    const resumeInMs = retryWait(this.#scope, error);
    if (error.code === 'spend_cap' && !acting) return this.giveUp(error.message, this.#scope.assistant.capNotice);
    if (resumeInMs === undefined) {
      if (!acting && isRefusal(error.cause)) {
        this.#scope.journal.append({ role: 'assistant', content: [], refused: true });
      }
      return this.#fail(acting, error.message);
    }
    // The wait holds no worker: the turn is put down, and taken up again when it is due.
    return this.#commit({ status: 'running', resumeInMs });
  }

  /** An action state has its own way of failing. Otherwise the turn ends here. */
  async #fail(acting: boolean, reason: string): Promise<TurnState | undefined> {
    if (!acting) return this.giveUp(reason);
    await this.#driver.feed({ type: 'failed', reason });
    Object.assign(this.#progress, { failures: 0, unwritten: [] });
    return undefined;
  }

  #finish(answer: string, state: TurnState = { status: 'done' }): Promise<TurnState> {
    const { journal } = this.#scope;
    const { said } = this.#progress;
    const last = journal.history.entries.at(-1);
    if (!answer && said.length > 0 && last?.turnId === journal.turn.id) {
      journal.append({ role: 'assistant', content: [{ type: 'text', text: said.join('\n\n') }] });
    }
    return this.#commit(state, [takeUnsent(this.#progress), answer.trim()].filter(Boolean).join('\n\n'));
  }

  async #commit(state: TurnState, reply?: string): Promise<TurnState> {
    await this.#scope.journal.commit(state, reply);
    return state;
  }
}
