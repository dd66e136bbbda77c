import { z } from 'zod';

// Servers leave out, or set to null, nearly any field, so nothing here is required.

const text = z.string().nullish();
const count = z.number().nullish();

const callPiece = z.object({
  index: count,
  id: text,
  function: z
    .object({
      name: text,
      arguments: z.union([text, z.json().transform((value) => JSON.stringify(value))]).optional(),
    })
    .nullish(),
});

const textParts = z.array(z.object({ text })).transform((parts) => parts.map((part) => part.text ?? '').join(''));

const delta = z.object({
  content: z.union([z.string(), textParts]).nullish(),
  refusal: text,
  reasoning: text.catch(undefined),
  reasoning_content: text.catch(undefined),
  tool_calls: z.array(callPiece).nullish(),
});

/** A chunk of a stream, or a whole completion, which has `message` where a chunk has `delta`. */
export const chunkSchema = z.object({
  object: text,
  error: z.unknown().optional(),
  choices: z.array(z.object({ delta: delta.nullish(), message: delta.nullish(), finish_reason: text })).nullish(),
  usage: z
    .object({
      prompt_tokens: count,
      completion_tokens: count,
      prompt_tokens_details: z.object({ cached_tokens: count, cache_write_tokens: count }).nullish(),
    })
    .nullish(),
});

export type Chunk = z.infer<typeof chunkSchema>;
export type CallPiece = z.infer<typeof callPiece>;
