import { expect, test } from 'vitest';
import { readInThread } from './in-thread.ts';

const ROOMY = { timeoutMs: 60_000, heapMb: 512, growthMb: 2048 };
const read = (work: string, limits: Partial<typeof ROOMY>) =>
  readInThread('fastest-levenshtein', `async () => { ${work} }`, new Uint8Array(), { ...ROOMY, ...limits });

test('a reader is stopped when it takes too long, fills its heap, or unpacks too much beside the heap', async () => {
  await expect(read('for (;;);', { timeoutMs: 50 })).rejects.toHaveProperty('cause.message', 'It takes too long');

  const fillHeap = 'const kept = []; while (kept.length < 1000) kept.push(Array(20_000).fill(0.5));';
  await expect(read(fillHeap, { heapMb: 16 })).rejects.toHaveProperty('code', 'ERR_WORKER_OUT_OF_MEMORY');

  const unpack = `const kept = [];
    while (kept.length < 100) await new Promise((go) => setTimeout(go, 20, kept.push(Buffer.alloc(8e6, 1))));`;
  await expect(read(unpack, { growthMb: 50 })).rejects.toHaveProperty('cause.message', 'It takes too much memory');
});
