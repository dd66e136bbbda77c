import { z } from 'zod';

export type Embed = (texts: string[], model: string) => number[][] | Promise<number[][]>;

export const embeddingRequest = z.strictObject({
  model: z.string(),
  input: z.array(z.string().min(1)).min(1).max(2048),
  encoding_format: z.literal('float'),
});

/** Last first, since only `index` says which text a vector belongs to. */
export function embeddingResponse(vectors: number[][], model: string) {
  const data = vectors.map((embedding, index) => ({ object: 'embedding', index, embedding })).reverse();
  return { object: 'list', model, data, usage: { prompt_tokens: 10 * data.length } };
}
