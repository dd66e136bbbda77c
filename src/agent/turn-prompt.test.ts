import { expect, test } from 'vitest';
import type { HistoryEntry, HistoryMessage } from '../store/history.ts';
import { turnPrompt } from './turn-prompt.ts';

const promptOf = (entries: HistoryEntry[]) =>
  turnPrompt(
    {
      head: { system: '', tools: [], maxTokens: 1000 },
      history: { summary: null, summaryThrough: 0, entries },
      turnId: 'turn',
      loadFiles: async (ids) => new Map(ids.map((id) => [id, Buffer.from(id)])),
    },
    { provider: 'any', model: { id: 'any', name: 'Any', contextWindow: 200_000 } },
    200_000,
  );

/** For each image of these sizes, oldest first, whether the model gets to see it. */
async function shownOf(sizes: number[]): Promise<boolean[]> {
  const entries = sizes.map((size_bytes, position): HistoryEntry => {
    const source = { type: 'file', file_id: `file-${position}`, media_type: 'image/png', size_bytes } as const;
    return { position, turnId: 'turn', binding: null, message: { role: 'user', content: [{ type: 'image', source }] } };
  });
  const { messages } = await promptOf(entries);
  return messages.flatMap(({ content }) => content.map(({ type }) => type === 'image'));
}

test('a prompt has the latest images that fit in 15 MB, and a note in place of each older one', async () => {
  const largest = Array(4).fill(3_750_000);
  expect(await shownOf(largest)).toEqual([true, true, true, true]);
  expect(await shownOf([1, ...largest])).toEqual([false, true, true, true, true]);
});

const entry = (position: number, turnId: string, message: HistoryMessage, binding = null): HistoryEntry => ({
  position,
  turnId,
  message,
  binding,
});
const words = (text: string): HistoryMessage => ({ role: 'user', content: [{ type: 'text', text }] });

test("a running turn's thinking is left out once a retry has taken an earlier turn from the history", async () => {
  const opening = [entry(1, 'first', words('One')), entry(2, 'failed', words('Two')), entry(3, 'turn', words('Three'))];
  const thinking = { type: 'thinking', thinking: 'A sum.', signature: 'signed' } as const;
  const call = { type: 'tool_use', id: 'call', name: 'add', input: {} } as const;
  const step = entry(4, 'turn', { role: 'assistant', content: [thinking, call] }, (await promptOf(opening)).binding);
  const answerIn = async (entries: HistoryEntry[]) => (await promptOf([...entries, step])).messages[1].content;

  expect(await answerIn(opening)).toEqual([thinking, call]);
  expect(await answerIn(opening.filter(({ turnId }) => turnId !== 'failed'))).toEqual([call]);
});
