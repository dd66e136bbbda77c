import { defineEmbedder } from 'switchboard/sdk';

const DIMENSIONS = 256;

/** Texts that are spelt alike get vectors that are alike. Call your model in its place. */
function trigramVector(text: string): number[] {
  const vector: number[] = Array(DIMENSIONS).fill(0);
  const letters = ` ${text.toLowerCase()} `;
  for (let start = 0; start + 3 <= letters.length; start++) {
    const slot = [0, 1, 2].reduce((hash, offset) => (hash * 31 + letters.charCodeAt(start + offset)) % DIMENSIONS, 0);
    vector[slot] = (vector[slot] ?? 0) + 1;
  }
  return vector;
}

export default defineEmbedder(() => ({
  dimensions: () => DIMENSIONS,
  embed: async ({ texts }) => texts.map(trigramVector),
}));
