import type { Prompt } from '../models/router.ts';
import { outputLimit } from '../models/tiers.ts';
import type { TextStream } from '../sdk/channel.ts';
import type { ModelResponse } from '../sdk/provider.ts';
import { loadFiles } from '../store/history.ts';
import type { AskUtility } from '../workflow/runner/ask-utility.ts';
import { summariseIfDue } from './summary.ts';
import { advertisedTools, systemPrompt } from './system-prompt.ts';
import { historyRoom, type PromptHead, turnPrompt } from './turn-prompt.ts';
import type { TurnScope } from './turn-scope.ts';

/** Enough for a model that thinks before it answers in a line. */
const UTILITY_MAX_TOKENS = 4000;

function common({ assistant, route, journal }: TurnScope) {
  return { tiers: assistant.models, signal: route.lease.signal, record: journal.logCall.bind(journal) };
}

export function utilityOf(scope: TurnScope): AskUtility {
  return async (purpose, build) => {
    const { response } = await scope.services.router.call({
      ...common(scope),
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
  options: { hasRun: boolean; lastStep: boolean; stream?: TextStream },
): Promise<ModelResponse> {
  const { assistant, journal, route, services } = scope;
  const hasWorkflows = assistant.workflows.length > 0 || options.hasRun;
  const tools = advertisedTools(assistant, hasWorkflows);
  const head: PromptHead = {
    system: systemPrompt(assistant, hasWorkflows, route.channel?.instructions),
    tools,
    toolChoice: options.lastStep && tools.length > 0 ? 'none' : undefined,
    maxTokens: assistant.maxTokens,
    thinkingBudget: assistant.thinkingBudget,
    enableToolSearch: assistant.toolSearch,
    cacheKey: route.lease.conversation.id,
  };

  const { history, turn } = journal;
  const [first] = assistant.models.main;
  if (first && turn.progress.steps + turn.progress.failures === 0) {
    await summariseIfDue(
      history,
      historyRoom(head, first, first.model.contextWindow),
      utilityOf(scope),
      journal.summarise.bind(journal),
    );
  }
  await journal.commit();

  const sources = { head, history, turnId: turn.id, loadFiles: (ids: string[]) => loadFiles(route.db, ids) };
  const { response, prompt } = await services.router.call({
    ...common(scope),
    purpose: 'turn',
    stream: options.stream,
    prompt: (ref, windowTokens) => turnPrompt(sources, ref, windowTokens),
  });

  // A call that was cut short has only part of its arguments, and one on the last step would never be answered.
  const mayCall = response.stopReason !== 'max_tokens' && !options.lastStep;
  journal.append(
    { role: 'assistant', content: response.rawContent.filter(({ type }) => mayCall || type !== 'tool_use') },
    prompt.binding,
  );
  return mayCall ? response : { ...response, toolCalls: [] };
}
