import type OpenAI from 'openai';
import type { AssistantBlock } from 'switchboard/sdk';
import { z } from 'zod';
import { parseJson } from '../_model-api/parse-json.ts';

// With `store: false` the API remembers nothing, and it takes a response's items back either whole, reasoning and ids
// included, or with no ids at all. A thinking block's signature carries them whole from one step of a turn to the next.

const replayable = z.array(
  z.discriminatedUnion('type', [
    z.object({
      type: z.literal('reasoning'),
      id: z.string(),
      summary: z.array(z.object({ type: z.literal('summary_text'), text: z.string() })),
      encrypted_content: z.string().min(1),
    }),
    z.object({
      type: z.literal('message'),
      id: z.string(),
      role: z.literal('assistant'),
      status: z.literal('completed'),
      phase: z.enum(['commentary', 'final_answer']).nullish(),
      content: z.array(
        z.object({ type: z.literal('output_text'), text: z.string(), annotations: z.tuple([]).catch([]) }),
      ),
    }),
    z.object({
      type: z.literal('function_call'),
      id: z.string(),
      call_id: z.string(),
      name: z.string().regex(/^[\w-]{1,64}$/),
      arguments: z.string().refine((json) => z.looseObject({}).safeParse(parseJson(json)).success),
    }),
  ]),
);

/** Empty if no step follows, or if an item cannot be sent back, such as reasoning without its encrypted content. */
export function toSignature(output: OpenAI.Responses.ResponseOutputItem[]): string {
  const items = replayable.safeParse(output).data;
  return items?.some((item) => item.type === 'function_call') ? JSON.stringify(items) : '';
}

/** The items behind an assistant message, as long as it still makes the same calls. */
export function replayedItems(blocks: AssistantBlock[]): OpenAI.Responses.ResponseInputItem[] | undefined {
  const signature = blocks.find((block) => block.type === 'thinking')?.signature ?? '';
  const items = replayable.safeParse(parseJson(signature)).data;
  const signed = items?.flatMap((item) => (item.type === 'function_call' ? [item.call_id] : []));
  const made = blocks.flatMap((block) => (block.type === 'tool_use' ? [block.id] : []));
  return signed?.join() === made.join() ? items : undefined;
}
