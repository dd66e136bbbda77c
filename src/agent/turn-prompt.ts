import { createHash } from 'node:crypto';
import type { Prompt } from '../models/model-call.ts';
import { type ModelRef, outputLimit, referenceTo } from '../models/tiers.ts';
import { clipToTokens, estimateTokens } from '../models/tokens.ts';
import type { AssistantBlock, Message, UserBlock } from '../sdk/messages.ts';
import { tag } from '../sdk/turn-context.ts';
import type { History, HistoryEntry, StoredImageBlock, StoredUserBlock } from '../store/history.ts';
import { wellFormed } from './well-formed.ts';
import { fitWindow, tokensOf } from './window.ts';

/** Only the latest images are shown again, within what the APIs take in one request. */
const MAX_IMAGES = 10;
const MAX_IMAGE_BYTES = 15_000_000;

/** The part of a prompt that is the same in every turn. */
export type PromptHead = Omit<Prompt, 'messages'>;

/** How many tokens of history a model's window has room for. */
export function historyRoom(
  { system, tools, maxTokens }: PromptHead,
  { model }: ModelRef,
  windowTokens: number,
): number {
  const answer = Math.min(outputLimit(model, maxTokens), windowTokens / 2);
  return Math.floor(windowTokens - answer - estimateTokens(system + JSON.stringify(tools)));
}

interface Sources {
  head: PromptHead;
  history: History;
  turnId: string;
  loadFiles(ids: string[]): Promise<Map<string, Buffer>>;
}

/** The prompt for one model. `binding` names all that comes before the model's next thinking, and is stored with it. */
export async function turnPrompt(
  { head, history, turnId, loadFiles }: Sources,
  ref: ModelRef,
  windowTokens: number,
): Promise<Prompt & { binding: string }> {
  const room = historyRoom(head, ref, windowTokens);
  const summary = history.summary && tag('summary', clipToTokens(history.summary, room / 4));
  const { entries, blockTokens } = fitWindow(history.entries, room - estimateTokens(summary ?? ''));
  const images = await loadFiles(ref.model.capabilities?.vision === false ? [] : latestImages(entries));

  const prefix = [
    referenceTo(ref),
    head.system,
    head.tools,
    summary,
    entries[0]?.position,
    // A retry of an earlier turn changes its entries, perhaps while this one runs.
    tokensOf(entries.filter((entry) => entry.turnId !== turnId)),
    blockTokens,
    [...images.keys()].sort(),
  ];
  const binding = createHash('sha1').update(JSON.stringify(prefix)).digest('base64');
  // Thinking is valid only after exactly what it followed, and may be removed only from the oldest on.
  const lastStale = entries.findLastIndex(
    (entry) => entry.message.role === 'assistant' && (entry.turnId !== turnId || entry.binding !== binding),
  );

  const messages = entries.map(({ message }, index): Message => {
    if (message.role === 'user') {
      return { role: 'user', content: message.content.map((block) => withImage(block, images)) };
    }
    return index > lastStale
      ? message
      : { role: 'assistant', content: message.content.filter((block) => !isThinking(block)) };
  });
  if (summary) messages.unshift({ role: 'user', content: [{ type: 'text', text: summary }] });
  return { ...head, binding, messages: wellFormed(messages) };
}

const isThinking = ({ type }: AssistantBlock) => type === 'thinking' || type === 'redacted_thinking';

function latestImages(entries: HistoryEntry[]): string[] {
  const images = entries.flatMap(({ message }): StoredImageBlock[] =>
    message.role === 'user' ? message.content.filter((block) => block.type === 'image') : [],
  );
  let bytes = 0;
  return images
    .slice(-MAX_IMAGES)
    .toReversed()
    .filter(({ source }) => {
      bytes += source.size_bytes;
      return bytes <= MAX_IMAGE_BYTES;
    })
    .map(({ source }) => source.file_id);
}

function withImage(block: StoredUserBlock, images: Map<string, Buffer>): UserBlock {
  if (block.type !== 'image') return block;
  const data = images.get(block.source.file_id)?.toString('base64');
  if (!data) return { type: 'text', text: tag('file', 'An image, which you cannot see.') };
  return { type: 'image', source: { type: 'base64', media_type: block.source.media_type, data } };
}
