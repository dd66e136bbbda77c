import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { SeenRequest } from './dialect.ts';
import { tokensIn } from './perform.ts';

const LOOK_BACK = 20;
const LIFE_MS = 300_000;

const blocks = z.array(z.looseObject({})).default([]);
const schema = z.looseObject({
  tools: blocks,
  system: blocks,
  messages: z.array(z.object({ role: z.string(), content: blocks })),
});

function smallestPrefix(model: string): number {
  if (/haiku-4-5|opus-4-6/.test(model)) return 4096;
  if (/opus-4-7/.test(model)) return 2048;
  return /sonnet-5$|-4-/.test(model) ? 1024 : 512;
}

/** The prompt up to and including each of its blocks, in the order tools, system, messages. */
function prefixesOf({ model, body }: SeenRequest) {
  const { tools, system, messages, tool_choice, thinking, output_config } = schema.parse(body);
  const sections = [
    { salt: model, content: tools.filter((tool) => !tool.defer_loading) },
    { salt: 'system', content: system },
    ...messages.map(({ role, content }) => ({ salt: [role, tool_choice, thinking, output_config], content })),
  ];
  const hash = createHash('sha1');
  let tokens = 0;
  return sections.flatMap(({ salt, content }) =>
    content.map(({ cache_control, ...block }) => {
      tokens += tokensIn(block);
      const key = hash
        .update(JSON.stringify([salt, block]))
        .copy()
        .digest('hex');
      return { key, tokens, isMarked: cache_control !== undefined };
    }),
  );
}

/** Anthropic's prompt cache: written only at marks, and found only within 20 blocks before one. */
export function prefixCache() {
  const expiries = new Map<string, number>();
  return (request: SeenRequest) => {
    const prefixes = prefixesOf(request);
    const marks = prefixes.filter(({ isMarked, tokens }) => isMarked && tokens >= smallestPrefix(request.model));
    const hits = marks
      .map((mark) => prefixes.indexOf(mark) + 1)
      .flatMap((end) => prefixes.slice(Math.max(0, end - LOOK_BACK), end))
      .filter(({ key }) => (expiries.get(key) ?? 0) > Date.now());
    for (const { key } of [...marks, ...hits]) expiries.set(key, Date.now() + LIFE_MS);

    const cacheReadTokens = Math.max(0, ...hits.map(({ tokens }) => tokens));
    const cached = marks.at(-1)?.tokens ?? 0;
    const inputTokens = (prefixes.at(-1)?.tokens ?? 0) - cached;
    return cached > 0 ? { inputTokens, cacheReadTokens, cacheWriteTokens: cached - cacheReadTokens } : undefined;
  };
}
