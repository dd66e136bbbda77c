import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { z } from 'zod';
import type { FetchedResponse, OutgoingRequest } from '../net/guarded-client.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { AssistantBlock, UserBlock } from '../sdk/messages.ts';
import { type ModelRequest, type ModelResponse, modelResponse } from '../sdk/provider.ts';
import { decodeText } from '../text/decode.ts';
import { parseJson } from '../text/parse-json.ts';
import { readTextFile } from '../text/read-file.ts';
import { displayPath } from '../yaml/problems.ts';

const MAX_RECORDING_BYTES = 50_000_000;

const modelAnswer = z.object({
  model: z.string(),
  stop_reason: z.enum(['end_turn', 'tool_use', 'max_tokens', 'refusal']),
  content: z.array(
    z.discriminatedUnion('type', [
      z.object({ type: z.literal('text'), text: z.string() }),
      z.object({
        type: z.literal('tool_use'),
        id: z.string(),
        name: z.string(),
        input: z.record(z.string(), z.json()),
      }),
    ]),
  ),
});
const httpAnswer = z.object({ status: z.int(), content_type: z.string(), body: z.string() });

const exchangeOf = <Answer extends z.ZodType>(answer: Answer) =>
  z.object({ request: z.json(), response: answer.optional(), error: z.string().optional() });

const recordingSchema = z.object({
  version: z.literal(1),
  now: z.iso.datetime(),
  models: z.array(exchangeOf(modelAnswer)),
  http: z.array(exchangeOf(httpAnswer)),
});

export type Recording = z.output<typeof recordingSchema>;
export type ModelAnswer = z.output<typeof modelAnswer>;
export type HttpAnswer = z.output<typeof httpAnswer>;

export const recordingFileOf = (scenarioFile: string): string =>
  `${scenarioFile.slice(0, scenarioFile.length - extname(scenarioFile).length)}.recording.json`;

export async function readRecording(file: string): Promise<Recording> {
  const hint = 'Run the scenario with --record.';
  if (!existsSync(file)) throw new SwitchboardError('not_found', `There is no ${displayPath(file)}`, { hint });
  try {
    return recordingSchema.parse(parseJson((await readTextFile(file, MAX_RECORDING_BYTES)).text, 'It'));
  } catch (cause) {
    const fault = cause instanceof z.ZodError ? 'It is not a recording of this version' : describeError(cause);
    throw new SwitchboardError('unreadable', `${displayPath(file)} cannot be replayed: ${fault}`, { hint, cause });
  }
}

/** What a model was asked, without all that depends on which model it was. */
export function modelQuestion({ purpose, system, tools, toolChoice, messages }: ModelRequest): object {
  const spoken = messages.map(({ role, content }) => ({ role, content: content.flatMap(withoutThinking) }));
  return { purpose, system, tools, tool_choice: toolChoice, messages: spoken };
}

function withoutThinking(block: UserBlock | AssistantBlock): object[] {
  if (block.type === 'tool_use') return [{ type: block.type, name: block.name, input: block.input }];
  if (block.type === 'tool_result') return [{ type: block.type, content: block.content, is_error: block.is_error }];
  return block.type === 'text' ? [{ type: block.type, text: block.text }] : [];
}

/** No header is kept: that is where credentials go. */
export async function httpQuestion(
  request: OutgoingRequest,
): Promise<Pick<OutgoingRequest, 'method' | 'url' | 'body'>> {
  const { url, body } = (await request.unfilled?.()) ?? request;
  // As text, so that secrets can be found in it.
  return { method: request.method, url, body: body instanceof Uint8Array ? new TextDecoder().decode(body) : body };
}

export const toModelAnswer = ({ model, stopReason, rawContent }: ModelResponse): ModelAnswer => ({
  model,
  stop_reason: stopReason,
  content: rawContent.filter((block) => block.type === 'text' || block.type === 'tool_use'),
});

export const fromModelAnswer = ({ model, stop_reason, content }: ModelAnswer): ModelResponse =>
  modelResponse(content, { model, stopReason: stop_reason, usage: { inputTokens: 0, outputTokens: 0 } });

export const toHttpAnswer = async ({ status, headers, body }: FetchedResponse): Promise<HttpAnswer> => ({
  status,
  content_type: headers['content-type'] ?? '',
  body: (await decodeText(body)).text,
});

export const fromHttpAnswer = ({ status, content_type, body }: HttpAnswer): FetchedResponse => ({
  status,
  headers: { 'content-type': content_type },
  body: Buffer.from(body),
});
