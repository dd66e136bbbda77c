import type { Task } from '../config/config.ts';
import { isModelFailure } from '../models/model-call.ts';
import { announce } from '../outbound/held-conversation.ts';
import { placeOf } from '../outbound/unprompted.ts';
import { describeError } from '../sdk/errors.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { UserBlock } from '../sdk/messages.ts';
import type { OutputType } from '../sdk/output.ts';
import { contextTag, defuse } from '../sdk/turn-context.ts';
import type { Unprompted } from '../store/outbox.ts';
import { TASK_CHANNEL } from '../store/tasks.ts';
import type { TurnProgress, TurnState } from '../store/turns.ts';
import { checkArguments } from '../tools/run-tool.ts';
import { RunDriver } from '../workflow/runner/run-driver.ts';
import { askMain } from './ask-model.ts';
import { contextOf } from './context.ts';
import { retryWait } from './retry-wait.ts';
import { runHostOf } from './run-host.ts';
import { answerCall, type OpenCall, openCalls } from './tool-calls.ts';
import type { TurnScope } from './turn-scope.ts';

const SUBMIT = 'submit_result';
const MAX_STEPS = 30;
const MAX_REPAIRS = 3;

/** A task's run: the model works with the task's tools until it hands in a result that passes its schema. */
export class TaskTurn {
  readonly #scope: TurnScope;
  readonly #progress: TurnProgress;
  readonly #task: Task | undefined;

  constructor(scope: TurnScope) {
    const { assistant, journal } = scope;
    this.#task = assistant.tasks.get(journal.turn.sender.id);
    this.#scope = { ...scope, assistant: { ...assistant, workflows: [], tools: this.#task?.tools ?? new Map() } };
    this.#progress = journal.turn.progress;
  }

  async run(): Promise<TurnState> {
    const { journal, services } = this.#scope;
    const task = this.#task;
    const type = task && services.findOutput(task.output);
    if (!task || !type) {
      return this.giveUp(`The config has no task "${journal.turn.sender.id}", or its output type is not running`);
    }
    if (!this.#progress.opened) await this.#open(task);

    const driver = new RunDriver(runHostOf(this.#scope), journal.turn, undefined);
    for (;;) {
      const [call] = openCalls(journal.history.entries, journal.turn.id);
      if (call && call.block.name !== SUBMIT) {
        journal.append({ role: 'user', content: [await answerCall(this.#scope, driver, call)] });
        continue;
      }
      const outcome = call ? await this.#judge(call, task, type) : await this.#step(type);
      if (outcome) return outcome;
    }
  }

  async giveUp(error: string): Promise<TurnState> {
    await this.#scope.journal.commit({ status: 'failed', error });
    return { status: 'failed', error };
  }

  async #open({ instructions }: Task): Promise<void> {
    const { journal } = this.#scope;
    const note = `This is a task, and nobody can answer questions. Do it, then call ${SUBMIT}.`;
    const texts = [
      contextTag({ ...(await contextOf(this.#scope, undefined)), note }),
      instructions,
      ...journal.messages.map(({ text }) => defuse(text)),
    ];
    journal.append({ role: 'user', content: texts.map((text) => ({ type: 'text', text })) });
    this.#progress.opened = true;
  }

  /** One model call. Undefined: the run goes on. */
  async #step({ description, schema }: OutputType<never>): Promise<TurnState | undefined> {
    const progress = this.#progress;
    if (progress.steps >= MAX_STEPS) return this.giveUp(`There was no result after ${MAX_STEPS} model calls`);
    try {
      const submit = {
        name: SUBMIT,
        description: `Hand in the task's result, which ends it. ${description}`,
        input_schema: schema,
      };
      const { toolCalls } = await askMain(this.#scope, { hasRun: false, lastStep: false, submit });
      Object.assign(progress, { steps: progress.steps + 1, failures: 0 });
      const reminder = `No result has been handed in. Call ${SUBMIT}.`;
      const fault = `The model answers in text, and a task needs one that calls the tool ${SUBMIT}.`;
      return toolCalls.length > 0 ? undefined : await this.#sendBack(fault, { type: 'text', text: reminder });
    } catch (error) {
      if (!isModelFailure(error)) throw error;
      const resumeInMs = retryWait(this.#scope, error);
      if (resumeInMs === undefined) return this.giveUp(error.message);
      await this.#scope.journal.commit({ status: 'running', resumeInMs });
      return { status: 'running', resumeInMs };
    }
  }

  async #judge({ block }: OpenCall, task: Task, type: OutputType<never>): Promise<TurnState | undefined> {
    const { journal, held } = this.#scope;
    const value = structuredClone(block.input);
    const fault = checkArguments(type.schema, value);
    if (fault) {
      return this.#sendBack(fault, {
        type: 'tool_result',
        tool_use_id: block.id,
        content: defuse(fault),
        is_error: true,
      });
    }

    try {
      const text = held.mask.apply(String(Reflect.apply(type.render, type, [value])));
      this.#progress.output = { type: type.name, value, text };
      if (task.deliver) {
        journal.changes.unprompted.push({ ...this.#placeFor(task.id, task.deliver, type.name, value), text });
      }
    } catch (error) {
      return this.giveUp(`The result could not be delivered: ${describeError(error)}`);
    }
    await journal.commit({ status: 'done' });
    announce(held, 'task.completed', (place) => ({ ...place, task: task.id, output_type: type.name, result: value }));
    return { status: 'done' };
  }

  async #sendBack(fault: string, block: Exclude<UserBlock, { type: 'image' }>): Promise<TurnState | undefined> {
    this.#progress.repairs = (this.#progress.repairs ?? 0) + 1;
    if (this.#progress.repairs > MAX_REPAIRS) {
      return this.giveUp(`The result was sent back ${MAX_REPAIRS} times, and is still wrong. ${fault}`);
    }
    this.#scope.journal.append({ role: 'user', content: [block] });
    return undefined;
  }

  #placeFor(
    task: string,
    to: NonNullable<Task['deliver']>,
    outputType: string,
    result: JsonObject,
  ): Omit<Unprompted, 'text'> {
    const { assistant, held, services } = this.#scope;
    if ('channel' in to) return placeOf({ ...to, assistant: assistant.id }, services.findChannel);
    return {
      conversation: { assistant: assistant.id, channel: TASK_CHANNEL, key: task, shared: false, scope: 'gateway' },
      replyTo: { task, run_id: held.lease.conversation.id, output_type: outputType, result },
    };
  }
}
