import type { Json, JsonObject, ToolCall, ToolSchema, WorkflowBrief } from 'switchboard/sdk';
import { z } from 'zod';
import type { PastCall } from './history.ts';
import { asSentence, capitalise, shorten } from './questions.ts';
import { spell } from './words.ts';

const RESULT_LIMIT_CHARS = 500;

const inputSchema = z.object({
  properties: z.record(z.string(), z.object({ type: z.unknown().optional() }).catch({})).catch({}),
  required: z.array(z.string()).catch([]),
});

/** The state's tools that have not been called in it, and whose required arguments the run's data holds. */
export function dueCalls(
  workflow: WorkflowBrief,
  tools: readonly ToolSchema[],
  made: readonly PastCall[],
): Omit<ToolCall, 'id'>[] {
  return (workflow.tools ?? []).flatMap((name) => {
    const tool = tools.find((offered) => offered.name === name);
    if (!tool || made.some((call) => call.name === name && call.state === workflow.state)) return [];
    const { properties, required } = inputSchema.parse(tool.input_schema);
    const input: JsonObject = Object.fromEntries(
      Object.entries(workflow.data)
        .filter(([key, value]) => value !== null && (Object.hasOwn(properties, key) || required.includes(key)))
        .map(([key, value]) => [key, convert(value, properties[key]?.type)]),
    );
    return required.every((key) => Object.hasOwn(input, key)) ? [{ name, input }] : [];
  });
}

function convert(value: Json, type: unknown): Json {
  if (type === 'string' && typeof value === 'number') return String(value);
  const numeric =
    (type === 'number' || type === 'integer') && typeof value === 'string' && /^-?\d{1,15}(?:\.\d+)?$/.test(value);
  return numeric ? Number(value) : value;
}

/** One sentence for each call. What a failed tool said is for admins, so it is never shown. */
export function describeResults(calls: readonly PastCall[]): string[] {
  return calls.map(({ name, result }) => {
    const step = capitalise(spell(name));
    if (!result || result.failed) return `${step} didn't work.`;
    const outcome = parse(result.text);
    if (typeof outcome === 'object' && outcome !== null && 'error' in outcome && outcome.error) {
      return `${step} didn't work.`;
    }
    return asSentence(`${step}: ${shorten(inWords(outcome, 0), RESULT_LIMIT_CHARS) || 'done'}`);
  });
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // JSON that was cut off at the size limit is not fit to show.
    return /^[{[]/.test(text) ? '' : text;
  }
}

function inWords(value: unknown, depth: number): string {
  if (value === null || depth > 3) return '';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return value.map((item) => inWords(item, depth + 1)).join('; ') || 'none';
  return Object.entries(value)
    .map(([key, item]) => [spell(key), inWords(item, depth + 1)])
    .flatMap(([label, words]) => (words ? [`${label} ${words}`] : []))
    .join(', ');
}
