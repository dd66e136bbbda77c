import type { JsonObject, ToolSchema, ToolUseBlock } from 'switchboard/sdk';
import { z } from 'zod';

const MAX_QUOTED_LENGTH = 500;

const jsonObject = z.record(z.string(), z.json());
const declaredTypes = z.record(z.string(), z.object({ type: z.unknown().optional() }).catch({}));

/** Undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * An input that says what went wrong and fails the tool's schema, so that the model tries again. An unknown key gets
 * past a schema that is open and requires nothing, so there a declared key is given a value of the wrong type too.
 */
function unreadableInput(json: string, tool: ToolSchema | undefined): JsonObject {
  const complaint = { arguments_were_not_a_valid_json_object: json.slice(0, MAX_QUOTED_LENGTH) };
  const { required, additionalProperties, properties } = tool?.input_schema ?? { type: 'object' };
  if (additionalProperties === false || (Array.isArray(required) && required.length > 0)) return complaint;
  const declared = Object.entries(declaredTypes.safeParse(properties).data ?? {});
  const [key, schema] = declared.find(([, { type }]) => typeof type === 'string') ?? [];
  if (key === undefined) return complaint;
  return { ...complaint, [key]: schema?.type === 'object' ? 'invalid JSON' : { error: 'invalid JSON' } };
}

/** A call whose arguments came as text. No text means no arguments, and JSON that was encoded twice is accepted. */
export function toolUse(call: { id: string; name: string; json: string }, tools: ToolSchema[]): ToolUseBlock {
  const { id, name, json } = call;
  const parsed = ['', 'null'].includes(json.trim()) ? {} : parseJson(json);
  const input = jsonObject.safeParse(typeof parsed === 'string' ? parseJson(parsed) : parsed).data;
  const tool = tools.find((tool) => tool.name === name);
  return { type: 'tool_use', id, name, input: input ?? unreadableInput(json, tool) };
}
