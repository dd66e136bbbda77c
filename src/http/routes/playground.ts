import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Playground, Trial } from '../../agent/playground.ts';
import type { Config } from '../../config/config.ts';
import { MAX_TEXT_LENGTH } from '../../inbound/admission.ts';
import type { SecretMask } from '../../log/secret-mask.ts';
import { isModelBusy, isModelFailure } from '../../models/model-call.ts';
import { promptTokens } from '../../models/tokens.ts';
import { asSwitchboardError } from '../../sdk/errors.ts';
import { resultText } from '../../tools/run-tool.ts';
import { signedIn } from '../admins.ts';
import { endpoint } from '../endpoint.ts';
import { EventStream, textEvents, wantsEvents, whileConnected } from '../event-stream.ts';
import { notTooDeep, someText } from '../shapes.ts';
import { findAssistant } from './find-assistant.ts';

const MAX_STEPS = 25;

const toolInput = notTooDeep.pipe(z.record(z.string(), z.json()));
const block = z.discriminatedUnion('type', [
  z.object({ type: z.literal('text'), text: z.string() }),
  z.object({ type: z.literal('tool_use'), id: z.string(), name: z.string(), input: toolInput }),
  z.object({ type: z.literal('thinking'), thinking: z.string(), signature: z.string() }),
  z.object({ type: z.literal('redacted_thinking'), data: z.string() }),
]);
export const toolAnswer = z.object({ content: z.string(), is_error: z.boolean() });

const promptBody = z.strictObject({
  assistant: z.string(),
  text: z.string().max(MAX_TEXT_LENGTH).default(''),
  instructions: z.string().max(MAX_TEXT_LENGTH).optional().describe("In place of the assistant's own"),
  at: z.iso.datetime({ offset: true }).optional().describe('The time that the model is told. Keep it across steps'),
  steps: z
    .array(
      z.strictObject({ content: z.array(block), results: z.array(toolAnswer.extend({ tool_use_id: z.string() })) }),
    )
    .max(MAX_STEPS)
    .default([])
    .describe("The model's earlier answers, each with the results of its tool calls"),
});
export const answerBody = promptBody.extend({
  text: someText.max(MAX_TEXT_LENGTH),
  model: z.string().max(500).describe('<provider id>:<model id>'),
});

export const promptAnswer = z.object({
  system: z.string(),
  tools: z.array(z.looseObject({ name: z.string(), description: z.string() })),
  messages: z.array(z.unknown()),
  estimated_tokens: z.number(),
});
export const modelAnswer = z.object({
  content: z.array(block),
  stop_reason: z.string(),
  input_tokens: z.number().describe('The whole prompt, with what was cached'),
  output_tokens: z.number(),
  cost_usd: z.number().nullable(),
  latency_ms: z.number(),
});
export const modelFailure = z
  .object({ error: z.object({ code: z.string(), message: z.string() }) })
  .describe('The model failed, or a cap or a rate limit held the call back');

export interface PlaygroundParts {
  config(): Config;
  playground: Playground;
  mask: SecretMask;
  closing: AbortSignal;
}

export function playgroundRoutes(api: FastifyInstance, { config, playground, mask, closing }: PlaygroundParts): void {
  const assistantOf = (id: string) => findAssistant(config().assistants, id);

  const compiling = { summary: "Show an assistant's compiled prompt", body: promptBody, response: promptAnswer };
  endpoint(api, 'POST /playground/prompt', compiling, async ({ body }) => {
    const prompt = await playground.prompt(assistantOf(body.assistant), trialOf(body));
    return {
      system: mask.apply(prompt.system),
      tools: prompt.tools.map((tool) => ({ ...tool })),
      messages: prompt.messages,
      estimated_tokens: promptTokens(prompt),
    };
  });

  const asking = {
    summary: "Put an assistant's prompt to any model, and run none of its tool calls",
    body: answerBody,
    response: modelAnswer,
    others: { 502: modelFailure },
    events: { ...textEvents, done: modelAnswer, failed: modelFailure },
  };
  endpoint(api, 'POST /playground/answers', asking, async ({ body, request, reply }) => {
    const { catalog, providers } = config();
    const { signal } = whileConnected(reply, closing);
    const events = wantsEvents(request) ? new EventStream(reply) : undefined;
    const result = await playground
      .ask(assistantOf(body.assistant), catalog.find(body.model, providers), trialOf(body), {
        adminId: signedIn(request).id,
        signal,
        stream: events?.text,
      })
      .then(answerOf, (error) => {
        if (signal.aborted) return { error: { code: 'aborted', message: 'The call was cut short' } };
        // Once events have gone out, only an event can tell of it.
        if (!isModelFailure(error) && !isModelBusy(error) && !reply.sent) throw error;
        return { error: { code: asSwitchboardError(error).code, message: mask.describe(error) } };
      });

    if ('error' in result) reply.code(502);
    if (!events) return result;
    events.send('error' in result ? 'failed' : 'done', result);
    events.end();
  });

  const calling = {
    summary: "Run one of an assistant's tools, for real",
    body: z.strictObject({ assistant: z.string(), tool: z.string().max(200), input: toolInput }),
    response: toolAnswer,
  };
  endpoint(api, 'POST /playground/tool-calls', calling, async ({ body, request }) => {
    // A caller who hangs up does not cut off what may be half done.
    const asker = { adminId: signedIn(request).id, signal: closing };
    const { ok, value } = await playground.callTool(assistantOf(body.assistant), body.tool, body.input, asker);
    return { content: resultText(value), is_error: !ok };
  });
}

function trialOf({ text, instructions, at, steps }: z.output<typeof promptBody>): Trial {
  return {
    text,
    instructions,
    at: new Date(at ?? Date.now()),
    steps: steps.map(({ content, results }) => ({
      content,
      results: results.map((result) => ({ type: 'tool_result', ...result })),
    })),
  };
}

function answerOf({ response, call }: Awaited<ReturnType<Playground['ask']>>): z.input<typeof modelAnswer> {
  const { inputTokens = 0, cacheReadTokens = 0, cacheWriteTokens = 0, outputTokens = 0, latencyMs = 0 } = call ?? {};
  return {
    // A call that was cut short has only part of its arguments.
    content: response.rawContent.filter(({ type }) => type !== 'tool_use' || response.stopReason !== 'max_tokens'),
    stop_reason: response.stopReason,
    input_tokens: inputTokens + cacheReadTokens + cacheWriteTokens,
    output_tokens: outputTokens,
    cost_usd: call?.costUsd ?? null,
    latency_ms: latencyMs,
  };
}
