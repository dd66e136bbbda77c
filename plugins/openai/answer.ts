import type OpenAI from 'openai';
import type { AssistantBlock, ModelRequest } from 'switchboard/sdk';
import { ReportedError } from '../_model-api/errors.ts';
import { type Answer, usageFromTotals } from '../_model-api/response.ts';
import { toolUse } from '../_model-api/tool-call.ts';
import { toSignature } from './replay.ts';

type Item = OpenAI.Responses.ResponseOutputItem;
type Response = OpenAI.Responses.Response;

const isCommentary = (item: Item) => item.type === 'message' && item.phase === 'commentary';

/** Reasoning and commentary are both the model talking to itself, so they share one block that nobody is shown. */
function thinkingBlocks(output: Item[]): AssistantBlock[] {
  const asides = output.filter((item) => item.type === 'reasoning' || isCommentary(item));
  if (asides.length === 0) return [];
  const texts = asides.flatMap((item) => {
    return item.type === 'reasoning' ? (item.summary ?? []).map(({ text }) => text) : [messageText(item)];
  });
  return [{ type: 'thinking', thinking: texts.join('\n\n'), signature: toSignature(output) }];
}

function messageText(item: Item): string {
  if (item.type !== 'message') return '';
  return item.content.map((part) => (part.type === 'refusal' ? part.refusal : part.text)).join('');
}

function visibleBlocks(item: Item): AssistantBlock[] {
  if (item.type === 'function_call') return [toolUse({ id: item.call_id, name: item.name, json: item.arguments })];
  return item.type === 'message' && !isCommentary(item) ? [{ type: 'text', text: messageText(item) }] : [];
}

function whyCutShort({ status, incomplete_details, output }: Response): Answer['cutShort'] {
  if (status === 'incomplete') return incomplete_details?.reason === 'content_filter' ? 'refusal' : 'max_tokens';
  const refuses = output.some((item) => item.type === 'message' && item.content.some(({ type }) => type === 'refusal'));
  return refuses ? 'refusal' : undefined;
}

export function readResponse(response: Response): Answer | undefined {
  const { error, status, output, usage } = response;
  if (error) throw new ReportedError(error);
  if (!output || (status && status !== 'completed' && status !== 'incomplete')) return undefined;
  return {
    blocks: [...thinkingBlocks(output), ...output.flatMap(visibleBlocks)],
    usage: usageFromTotals(usage?.input_tokens ?? 0, usage?.output_tokens ?? 0, usage?.input_tokens_details),
    cutShort: whyCutShort(response),
  };
}

export async function readStream(
  events: AsyncIterable<OpenAI.Responses.ResponseStreamEvent>,
  request: ModelRequest,
): Promise<Answer | undefined> {
  const commentary = new Set<number>();
  const finished: Item[] = [];
  let answer: Answer | undefined;
  for await (const event of events) {
    switch (event.type) {
      case 'response.output_item.added':
        if (isCommentary(event.item)) commentary.add(event.output_index);
        break;
      case 'response.output_text.delta':
        if (!commentary.has(event.output_index)) request.onText?.(event.delta);
        break;
      case 'response.output_item.done':
        finished.push(event.item);
        break;
      case 'response.completed':
      case 'response.incomplete':
      case 'response.failed': {
        // Some servers leave the items out of the last event, and an item that was cut off may be only there.
        const { output = [] } = event.response;
        answer = readResponse({ ...event.response, output: [...finished, ...output.slice(finished.length)] });
        break;
      }
      case 'error':
        throw new ReportedError(event);
    }
  }
  return answer;
}
