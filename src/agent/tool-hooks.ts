import type { Hooks } from '../registry/hooks.ts';
import type { HookPayloads } from '../sdk/hooks.ts';
import type { Json, JsonObject } from '../sdk/json.ts';
import { refusal, resultText, type ToolResult } from '../tools/run-tool.ts';

/** Runs a tool's call between the hooks that may change or veto its input, and screen its result. */
export async function withToolHooks(
  hooks: Hooks,
  facts: Omit<HookPayloads['before_tool_call'], 'input'>,
  given: JsonObject,
  run: (input: JsonObject) => Promise<ToolResult>,
): Promise<ToolResult> {
  const { input, veto } = await hooks.decide('before_tool_call', { ...facts, input: given });
  if (veto) return refusal(`The call was refused by ${veto}`);

  const result = await run(input);
  const value = await screenResult(hooks, facts, result.value);
  await hooks.notify('after_tool_call', { ...facts, input, ok: result.ok, result: value });
  return { ...result, value };
}

async function screenResult(
  hooks: Hooks,
  { assistant, channel }: { assistant: string; channel: string },
  value: Json,
): Promise<Json> {
  if (!hooks.has('before_input_storage')) return value;
  const original = resultText(value);
  const { text, veto } = await hooks.decide('before_input_storage', {
    assistant,
    channel,
    source: 'tool_result',
    text: original,
  });
  if (veto) return 'The result was withheld.';
  try {
    return typeof value === 'string' ? text : JSON.parse(text);
  } catch {
    return text;
  }
}
