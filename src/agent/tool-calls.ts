import type { JsonObject } from '../sdk/json.ts';
import type { ToolResultBlock, ToolUseBlock } from '../sdk/messages.ts';
import { defuse } from '../sdk/turn-context.ts';
import type { HistoryEntry } from '../store/history.ts';
import { suggest } from '../text/suggest.ts';
import { matchesWildcard } from '../text/wildcard.ts';
import { checkArguments, checkCall, OUTCOME_UNKNOWN, refusal, resultText, type ToolResult } from '../tools/run-tool.ts';
import { stateAt, toolsAddedBy } from '../workflow/definition/definition.ts';
import { describeRecording, heardValues, RECORD_DATA, rejectionsIn } from '../workflow/runner/model-tools.ts';
import type { RunDriver } from '../workflow/runner/run-driver.ts';
import { HELD } from './confirmation.ts';
import { invokeTool } from './invoke-tool.ts';
import type { TurnScope } from './turn-scope.ts';

const MAX_CALLS_A_STEP = 20;

export interface OpenCall {
  block: ToolUseBlock;
  /** Names the call for good, even where a provider's ids repeat. */
  key: string;
  index: number;
}

/** The calls of the model's latest response that have no result yet. Results are written one by one, in order. */
export function openCalls(entries: HistoryEntry[], turnId: string): OpenCall[] {
  const at = entries.findLastIndex(({ message }) => message.role === 'assistant');
  const response = entries[at];
  if (response?.turnId !== turnId || response.message.role !== 'assistant') return [];
  const answered = entries
    .slice(at + 1)
    .flatMap(({ message }) => message.content.filter(({ type }) => type === 'tool_result')).length;
  return response.message.content
    .filter((block) => block.type === 'tool_use')
    .map((block, index) => ({ block, index, key: `${turnId}-${response.position}-${index}` }))
    .slice(answered);
}

/** Runs or refuses one of the model's calls, and tells the workflow. */
export async function answerCall(scope: TurnScope, driver: RunDriver, call: OpenCall): Promise<ToolResultBlock> {
  const { id, name, input } = call.block;
  const { progress } = scope.journal.turn;
  const { ok, value } =
    name === RECORD_DATA.name ? await recordData(scope, driver, input) : await useTool(scope, driver, call);
  progress.startedCall = undefined;
  progress.sentByCall = undefined;
  return { type: 'tool_result', tool_use_id: id, content: defuse(resultText(value)), ...(!ok && { is_error: true }) };
}

async function recordData(
  { journal }: TurnScope,
  driver: RunDriver,
  input: JsonObject,
): Promise<Pick<ToolResult, 'ok' | 'value'>> {
  if (!driver.active) return refusal('No workflow is under way for this person, so nothing was recorded.');
  const fault = checkArguments(RECORD_DATA.input_schema, input);
  if (fault) return refusal(fault);

  const events = await driver.feed({ type: 'record', values: heardValues(input) });
  journal.turn.progress.rejected = rejectionsIn(events);
  return { ok: true, value: describeRecording(events) };
}

async function useTool(
  scope: TurnScope,
  driver: RunDriver,
  { block: { id, name, input }, key, index }: OpenCall,
): Promise<ToolResult> {
  const { assistant, journal } = scope;
  const { progress } = journal.turn;
  const own = assistant.tools.get(name);
  const run = driver.active;
  const inState =
    run && toolsAddedBy(stateAt(run.definition, run.state.position)).some((added) => matchesWildcard(added, name));

  let result: ToolResult;
  if (!own || (own.use === 'by logic' && !inState)) {
    const known = [...assistant.tools].flatMap(([other, { use }]) => (use === 'by logic' ? [] : [other]));
    result = refusal(`There is no tool "${name}". ${suggest(name, known, 'Answer without one.')}`);
  } else if (own.use !== 'always' && !inState) {
    result = refusal(`${name} is not available at this point of the conversation.`);
  } else if (index >= MAX_CALLS_A_STEP) {
    result = refusal(`At most ${MAX_CALLS_A_STEP} calls are run at a time.`);
  } else if (own.confirm && !progress.confirmedIds?.includes(id)) {
    const fault = checkCall(own, structuredClone(input));
    if (!fault) progress.held = [...(progress.held ?? []), { name, input }];
    result = refusal(fault ?? HELD);
  } else if (progress.startedCall === key && !own.tool.idempotent) {
    result = OUTCOME_UNKNOWN;
  } else {
    progress.startedCall = key;
    await journal.commit();
    result = await invokeTool(scope, name, input, key);
  }
  // A yes is good for one call.
  progress.confirmedIds = progress.confirmedIds?.filter((other) => other !== id);
  const irreversible = result.ran && !own?.tool.idempotent;
  await driver.feed({
    type: 'tool_call',
    tool: name,
    arguments: input,
    result: result.value,
    ok: result.ok,
    irreversible,
  });
  return result;
}
