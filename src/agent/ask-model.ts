import { BRIEF_WAIT_MS, isModelBusy, type ModelCall, type Prompt } from '../models/model-call.ts';
import { type ModelRef, outputLimit } from '../models/tiers.ts';
import type { TextStream } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { ModelResponse, ToolSchema } from '../sdk/provider.ts';
import { loadFiles } from '../store/files.ts';
import type { AskUtility } from '../workflow/runner/ask-utility.ts';
import { summariseIfDue } from './summary.ts';
import { advertisedTools, systemPrompt } from './system-prompt.ts';
import { historyRoom, type PromptHead, turnPrompt } from './turn-prompt.ts';
import type { TurnScope } from './turn-scope.ts';

/** Enough for a model that thinks before it answers in a line. */
const UTILITY_MAX_TOKENS = 4000;

/** A longer wait puts the turn down. A guard is in the middle of a step, so it waits on the spot. */
const PATIENCE_MS = { live: 0, guard: 65_000, other: BRIEF_WAIT_MS };

type Question<P extends Prompt> = Pick<ModelCall<P>, 'purpose' | 'prompt' | 'stream'>;

async function callModel<P extends Prompt>(
  { assistant, held, journal, services }: TurnScope,
  call: Question<P>,
  interruption?: AbortSignal,
) {
  const isLive = held.channel?.live;
  try {
    return await services.router.call({
      ...call,
      tiers: assistant.models,
      payer: { assistant: assistant.id, senderId: journal.turn.sender.id, caps: assistant.caps },
      patienceMs: PATIENCE_MS[isLive ? 'live' : call.purpose === 'guard' ? 'guard' : 'other'],
      signal: interruption ? AbortSignal.any([held.lease.signal, interruption]) : held.lease.signal,
      record: (entry) => journal.logCall(entry),
      log: held.log,
    });
  } catch (error) {
    throw isLive && isModelBusy(error) ? new SwitchboardError('model_failed', error.message) : error;
  }
}

export function utilityOf(scope: TurnScope): AskUtility {
  return async (purpose, build) => {
    const { response } = await callModel(scope, {
      purpose,
      prompt: ({ model }, windowTokens): Prompt => {
        const maxTokens = Math.min(outputLimit(model, UTILITY_MAX_TOKENS), Math.floor(windowTokens / 4));
        return { ...build(windowTokens - maxTokens), maxTokens, thinkingBudget: 0 };
      },
    });
    return response;
  };
}

/** Has the main tier take the next step of the turn, and appends its response to the history. */
export async function askMain(
  scope: TurnScope,
  options: {
    hasRun: boolean;
    lastStep: boolean;
    stream?: TextStream;
    interruption?: AbortSignal;
    /** For a task: the tool that takes its result. */
    submit?: ToolSchema;
  },
): Promise<ModelResponse> {
  const { assistant, journal, held } = scope;
  const hasWorkflows = assistant.workflows.length > 0 || options.hasRun;
  const tools = [...advertisedTools(assistant, hasWorkflows), ...(options.submit ? [options.submit] : [])];
  const head: PromptHead = {
    system: systemPrompt(assistant, hasWorkflows, held.channel?.instructions),
    tools,
    toolChoice: options.lastStep && tools.length > 0 ? 'none' : undefined,
    maxTokens: assistant.maxTokens,
    thinkingBudget: assistant.thinkingBudget,
    enableToolSearch: assistant.toolSearch,
    cacheKey: held.lease.conversation.id,
  };

  const { history, turn } = journal;
  const makeRoom = async (ref: ModelRef, windowTokens: number) => {
    await summariseIfDue(
      history,
      historyRoom(head, ref, windowTokens),
      utilityOf(scope),
      journal.summarise.bind(journal),
    );
    await journal.commit();
  };
  await journal.commit();
  const [first] = assistant.models.main;
  if (first && turn.progress.steps + turn.progress.failures === 0) {
    const ref = await scope.services.router.describe(first, held.lease.signal);
    await makeRoom(ref, ref.model.contextWindow);
  }

  const sources = { head, history, turnId: turn.id, loadFiles: (ids: string[]) => loadFiles(held.db, ids) };
  const call: Question<Prompt & { binding: string }> = {
    purpose: options.submit ? 'task' : 'turn',
    stream: options.stream,
    async prompt(ref, windowTokens) {
      // The model has just refused a prompt as too long.
      if (windowTokens < ref.model.contextWindow) await makeRoom(ref, windowTokens);
      return turnPrompt(sources, ref, windowTokens);
    },
  };
  const { response, prompt } = await callModel(scope, call, options.interruption);

  // A call that was cut short has only part of its arguments, and one on the last step would never be answered.
  const mayCall = response.stopReason !== 'max_tokens' && !options.lastStep;
  journal.append(
    { role: 'assistant', content: response.rawContent.filter(({ type }) => mayCall || type !== 'tool_use') },
    prompt.binding,
  );
  return mayCall ? response : { ...response, toolCalls: [] };
}
