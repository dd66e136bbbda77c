import type { AssistantBlock, ModelRequest, Usage } from 'switchboard/sdk';
import { ReportedError } from '../_model-api/errors.ts';
import { withoutImages } from '../_model-api/history.ts';
import { type Answer, usageFromTotals } from '../_model-api/response.ts';
import { type CallPiece, type Chunk, chunkSchema } from './chunk.ts';
import { answerFilter, splitThinking, writtenCalls } from './content.ts';
import { REASONING_FIELDS } from './request.ts';
import { assembleCalls, toToolUses } from './tool-calls.ts';

const CHARACTERS_PER_TOKEN = 4;

const CUT_SHORT: Record<string, Answer['cutShort']> = {
  length: 'max_tokens',
  model_length: 'max_tokens',
  content_filter: 'refusal',
};

interface Draft {
  content: string;
  reasoning: string;
  reasoningField: string;
  callPieces: CallPiece[];
  refused: boolean;
  finishReason?: string;
  usage?: Chunk['usage'];
}

function toBlocks(draft: Draft, request: ModelRequest): AssistantBlock[] {
  const { text, thinking: inlineThinking } = splitThinking(draft.content);
  const thinking = draft.reasoning || inlineThinking;
  const blocks: AssistantBlock[] = thinking ? [{ type: 'thinking', thinking, signature: draft.reasoningField }] : [];
  const calls = assembleCalls(draft.callPieces);
  const written = calls.length > 0 ? [] : writtenCalls(text, request.tools);
  if (written.length > 0) return [...blocks, ...toToolUses(written, request)];
  return [...blocks, { type: 'text', text }, ...toToolUses(calls, request)];
}

/** Estimated from the length of the text where the server reports nothing. */
function toUsage({ usage }: Draft, { system, tools, messages }: ModelRequest, blocks: AssistantBlock[]): Usage {
  const estimate = (value: unknown) => Math.ceil(JSON.stringify(value).length / CHARACTERS_PER_TOKEN);
  return usageFromTotals(
    usage?.prompt_tokens ?? estimate([system, tools, withoutImages(messages)]),
    usage?.completion_tokens ?? estimate(blocks),
    usage?.prompt_tokens_details,
  );
}

/** Reads a stream of chunks, or one whole completion. Undefined if it ends with no sign that the model had finished. */
export async function readAnswer(
  chunks: AsyncIterable<unknown> | unknown[],
  request: ModelRequest,
): Promise<Answer | undefined> {
  const draft: Draft = { content: '', reasoning: '', reasoningField: '', callPieces: [], refused: false };
  const show = request.onText && answerFilter(request.onText);

  for await (const raw of chunks) {
    const { object, error, choices, usage } = chunkSchema.parse(raw);
    const choice = choices?.[0];
    if (error || object === 'error' || choice?.finish_reason === 'error') throw new ReportedError(error || raw);
    draft.usage = usage ?? draft.usage;
    if (choice?.finish_reason) draft.finishReason = choice.finish_reason;
    // A whole message is an ending too, and so is the closing chunk of counts.
    const isEnding = choice ? choice.message && !choice.delta : usage?.completion_tokens;
    if (isEnding) draft.finishReason ??= 'stop';

    const delta = choice?.delta ?? choice?.message;
    if (!delta) continue;
    const field = REASONING_FIELDS.find((name) => delta[name]);
    if (field) {
      draft.reasoning += delta[field];
      draft.reasoningField = field;
    }
    // In a whole message each entry is a call of its own, whatever index it claims.
    const pieces = delta.tool_calls ?? [];
    draft.callPieces.push(...(choice?.delta ? pieces : pieces.map((piece, index) => ({ ...piece, index }))));
    draft.refused ||= Boolean(delta.refusal);
    const text = delta.content || delta.refusal || '';
    draft.content += text;
    if (text && choice?.delta) show?.(text);
  }

  if (!draft.finishReason) return undefined;
  const blocks = toBlocks(draft, request);
  const cutShort = draft.refused ? 'refusal' : CUT_SHORT[draft.finishReason];
  return { blocks, usage: toUsage(draft, request, blocks), cutShort };
}
