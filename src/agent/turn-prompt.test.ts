import { expect, test } from 'vitest';
import type { HistoryEntry } from '../store/history.ts';
import { turnPrompt } from './turn-prompt.ts';

/** For each image of these sizes, oldest first, whether the model gets to see it. */
async function shownOf(sizes: number[]): Promise<boolean[]> {
  const entries = sizes.map((size_bytes, position): HistoryEntry => {
    const source = { type: 'file', file_id: `file-${position}`, media_type: 'image/png', size_bytes } as const;
    return { position, turnId: 'turn', binding: null, message: { role: 'user', content: [{ type: 'image', source }] } };
  });
  const { messages } = await turnPrompt(
    {
      head: { system: '', tools: [], maxTokens: 1000 },
      history: { summary: null, summaryThrough: 0, entries },
      turnId: 'turn',
      loadFiles: async (ids) => new Map(ids.map((id) => [id, Buffer.from(id)])),
    },
    { provider: 'any', model: { id: 'any', name: 'Any', contextWindow: 200_000 } },
    200_000,
  );
  return messages.flatMap(({ content }) => content.map(({ type }) => type === 'image'));
}

test('a prompt has the latest images that fit in 15 MB, and a note in place of each older one', async () => {
  const largest = Array(4).fill(3_750_000);
  expect(await shownOf(largest)).toEqual([true, true, true, true]);
  expect(await shownOf([1, ...largest])).toEqual([false, true, true, true, true]);
});
