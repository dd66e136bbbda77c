import { type ToolUseBlock, UNREADABLE_ARGUMENTS } from 'switchboard/sdk';
import { z } from 'zod';
import { parseJson } from './parse-json.ts';

const MAX_QUOTED_LENGTH = 500;

const jsonObject = z.record(z.string(), z.json());

/** A call whose arguments came as text. No text means no arguments, and JSON that was encoded twice is accepted. */
export function toolUse(call: { id: string; name: string; json: string }): ToolUseBlock {
  const { id, name, json } = call;
  const parsed = ['', 'null'].includes(json.trim()) ? {} : parseJson(json);
  const input = jsonObject.safeParse(typeof parsed === 'string' ? parseJson(parsed) : parsed).data;
  return { type: 'tool_use', id, name, input: input ?? { [UNREADABLE_ARGUMENTS]: json.slice(0, MAX_QUOTED_LENGTH) } };
}
