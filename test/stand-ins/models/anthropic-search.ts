import { z } from 'zod';
import { newId, type Reply, refuseIf } from './dialect.ts';

const NAME = 'tool_search_tool_bm25';

export const searchTool = z.strictObject({ type: z.literal('tool_search_tool_bm25_20251119'), name: z.literal(NAME) });

export const searchCall = z.strictObject({
  type: z.literal('server_tool_use'),
  id: z.string().startsWith('srvtoolu_'),
  name: z.literal(NAME),
  input: z.strictObject({ query: z.string() }),
});

export const searchResult = z.strictObject({
  type: z.literal('tool_search_tool_result'),
  tool_use_id: z.string(),
  content: z.strictObject({
    type: z.literal('tool_search_tool_search_result'),
    tool_references: z.array(z.strictObject({ type: z.literal('tool_reference'), tool_name: z.string() })),
  }),
});

type Search = z.infer<typeof searchCall> | z.infer<typeof searchResult>;

export const isSearch = (block: { type: string }): block is Search =>
  block.type === 'server_tool_use' || block.type === 'tool_search_tool_result';

export function searchBlocks({ query, finds }: NonNullable<Reply['toolSearch']>) {
  const id = newId('srvtoolu');
  const tool_references = finds.map((tool_name) => ({ type: 'tool_reference', tool_name }));
  const content = { type: 'tool_search_tool_search_result', tool_references };
  return [
    { type: 'server_tool_use', id, name: NAME, input: { query } },
    { type: 'tool_search_tool_result', tool_use_id: id, content },
  ] as const;
}

/** Refuses a request whose searches do not hold together, and gives the deferred tools that none of them has found. */
export function checkSearches(tools: { name: string; defer_loading?: boolean }[], searches: Search[]): string[] {
  const names = tools.map(({ name }) => name);
  const deferred = tools.flatMap(({ name, defer_loading }) => (defer_loading ? [name] : []));
  refuseIf(deferred.length > 0 && deferred.length === tools.length, 'all tools have defer_loading set');
  refuseIf(deferred.length + searches.length > 0 && !names.includes(NAME), 'there is no tool search tool');

  const calls = searches.filter((block) => block.type === 'server_tool_use');
  const results = searches.filter((block) => block.type === 'tool_search_tool_result');
  refuseIf(
    calls.map(({ id }) => id).join() !== results.map(({ tool_use_id }) => tool_use_id).join(),
    'each server_tool_use must have its tool_search_tool_result',
  );
  const found = results.flatMap(({ content }) => content.tool_references.map(({ tool_name }) => tool_name));
  for (const name of found) refuseIf(!names.includes(name), `tool reference ${name} not found in available tools`);
  return deferred.filter((name) => !found.includes(name));
}
