import type { SecretMask } from '../log/secret-mask.ts';
import { compileInputSchema } from '../registry/json-schema.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Json, JsonObject, ObjectSchema } from '../sdk/json.ts';
import { UNREADABLE_ARGUMENTS } from '../sdk/provider.ts';
import type { Settings } from '../sdk/settings.ts';
import type { Tool, ToolContext } from '../sdk/tool.ts';
import { clip, excerpt } from '../text/clip.ts';
import { withDeadline } from '../time/deadline.ts';

const DEFAULT_TIMEOUT_MS = 30_000;
const MAX_RESULT_LENGTH = 30_000;
const ANY_OBJECT: ObjectSchema = { type: 'object' };

export type ToolDescription = Omit<Tool, 'run'>;

/** A tool as one assistant has it. */
export interface AssistantTool {
  tool: Tool<never>;
  plugin: string;
  /** The person must say yes to each call. */
  confirm: boolean;
  /** Under `tool_search`, it stays in the prompt. */
  alwaysLoaded?: boolean;
  /** The tool checks its own arguments, so its schema is only shown to the model. */
  checksArguments?: boolean;
  settings: Settings;
  pluginSettings: Settings;
  /** Whether the model may call it always, only in workflow states that add it, or never. */
  use: 'always' | 'in states' | 'by logic';
}

export interface ToolResult {
  ok: boolean;
  /** What it returned, or why it failed. Free of secrets, and of bounded size. */
  value: Json;
  /** False if it was refused before it could do anything. */
  ran: boolean;
}

/** A tool's context as its caller gives it. `runTool` adds the settings, and a `fetch` that ends with the call. */
export interface CallContext extends Omit<ToolContext, 'settings' | 'pluginSettings' | 'fetch'> {
  fetchWithin(signal: AbortSignal): typeof fetch;
}

export const refusal = (reason: string): ToolResult => ({ ok: false, value: reason, ran: false });

export const OUTCOME_UNKNOWN: ToolResult = {
  ok: false,
  ran: true,
  value:
    'The call was cut off, and its outcome is unknown: it may or may not have taken effect. Do not repeat it without checking.',
};

/** What is wrong with a call's arguments, if anything. Fills in the schema's defaults. */
export function checkArguments(schema: ObjectSchema, input: JsonObject): string | undefined {
  if (UNREADABLE_ARGUMENTS in input) return 'The arguments were not a valid JSON object. Call the tool again.';
  const validate = compileInputSchema(schema);
  if (validate(input)) return undefined;
  const faults = (validate.errors ?? []).slice(0, 10).map(({ instancePath, message, params }) => {
    const detail = params.additionalProperty ?? params.allowedValues?.join(', ');
    return `${instancePath.slice(1) || 'the arguments'} ${message}${detail ? ` (${detail})` : ''}`;
  });
  return `The arguments are invalid: ${faults.join('; ')}.`;
}

/** The same, by the schema that the gateway holds this tool's calls to. */
export const checkCall = ({ tool, checksArguments }: AssistantTool, input: JsonObject): string | undefined =>
  checkArguments(checksArguments ? ANY_OBJECT : tool.inputSchema, input);

/** Checks the arguments and runs the tool. It throws only when `context.signal` aborts: a tool's failure is a result. */
export async function runTool(
  own: AssistantTool,
  given: JsonObject,
  { fetchWithin, ...context }: CallContext,
  mask: SecretMask,
): Promise<ToolResult> {
  const { tool, settings, pluginSettings } = own;
  // The call is part of the history, which neither defaults nor the tool may change.
  const input = structuredClone(given);
  const fault = checkCall(own, input);
  if (fault) return refusal(fault);

  const timeoutMs = tool.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  const run = async (signal: AbortSignal): Promise<unknown> => {
    const say: ToolContext['say'] = async (text, files) => {
      signal.throwIfAborted();
      await context.say(text, files);
    };
    return Reflect.apply(tool.run, tool, [
      input,
      { ...context, settings, pluginSettings, signal, say, fetch: fetchWithin(signal) },
    ]);
  };
  try {
    const value = await withDeadline(run, {
      timeoutMs,
      signal: context.signal,
      timeoutError: () =>
        new SwitchboardError(
          'timeout',
          `The tool did not finish within ${timeoutMs / 1000} s, so its outcome is unknown`,
        ),
    });
    return { ok: true, ran: true, value: bounded(maskJson(value ?? null, mask)) };
  } catch (error) {
    context.signal.throwIfAborted();
    context.logger.warn({ error }, 'A tool failed');
    return { ok: false, ran: true, value: excerpt(mask.describe(error), 2000) };
  }
}

export function maskJson(value: unknown, mask: SecretMask): Json {
  return JSON.parse(JSON.stringify(value, (_, item) => (typeof item === 'string' ? mask.apply(item) : item)));
}

export const resultText = (value: Json): string => (typeof value === 'string' ? value : JSON.stringify(value));

function bounded(value: Json): Json {
  const text = resultText(value);
  return text.length > MAX_RESULT_LENGTH ? clip(text, MAX_RESULT_LENGTH) : value;
}
