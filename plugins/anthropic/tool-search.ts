import type Anthropic from '@anthropic-ai/sdk';
import type { AssistantBlock, Message, ModelRequest } from 'switchboard/sdk';
import { z } from 'zod';
import { parseJson } from '../_model-api/parse-json.ts';

// A search is made on the server, and its two blocks must go back for the tools that it found to stay loaded. They mean
// nothing to any other model, so each is kept as redacted thinking, which returns only to this one, within the turn.

const KEPT = 'tool_search:';

const searchBlock = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('server_tool_use'),
    id: z.string(),
    name: z.literal('tool_search_tool_bm25'),
    input: z.json(),
  }),
  z.object({
    type: z.literal('tool_search_tool_result'),
    tool_use_id: z.string(),
    content: z.discriminatedUnion('type', [
      z.object({
        type: z.literal('tool_search_tool_search_result'),
        tool_references: z.array(z.object({ type: z.literal('tool_reference'), tool_name: z.string() })),
      }),
      z.object({
        type: z.literal('tool_search_tool_result_error'),
        error_code: z.enum(['invalid_tool_input', 'unavailable', 'too_many_requests', 'execution_time_exceeded']),
      }),
    ]),
  }),
]);
type SearchBlock = z.infer<typeof searchBlock>;

export function keepSearch(block: object): AssistantBlock[] {
  const known = searchBlock.safeParse(block).data;
  return known ? [{ type: 'redacted_thinking', data: KEPT + JSON.stringify(known) }] : [];
}

export function searchIn(block: Message['content'][number]): SearchBlock | undefined {
  if (block.type !== 'redacted_thinking' || !block.data.startsWith(KEPT)) return undefined;
  return searchBlock.safeParse(parseJson(block.data.slice(KEPT.length))).data;
}

const idOf = (search: SearchBlock) => (search.type === 'server_tool_use' ? search.id : search.tool_use_id);

/** Half a search is refused, unless it ends an answer that was paused. */
export function withSearches(messages: Message[], isOn: boolean): Anthropic.MessageParam[] {
  return messages.map(({ role, content }, index) => {
    const ids = content.map(searchIn).map((search) => search && idOf(search));
    const blocks = content.flatMap((block, position): Anthropic.ContentBlockParam[] => {
      const search = searchIn(block);
      if (!search) return [block];
      const isWhole = ids.some((id, other) => id === idOf(search) && other !== position);
      const isPaused = index === messages.length - 1 && search.type === 'server_tool_use';
      return isOn && (isWhole || isPaused) ? [search] : [];
    });
    return { role, content: blocks };
  });
}

/** The tools that are in the prompt, and those that must be searched for, with the means to. One always stays loaded. */
export function splitTools({ tools, enableToolSearch }: ModelRequest): {
  loaded: Anthropic.ToolUnion[];
  deferred: Anthropic.Tool[];
} {
  const rare = enableToolSearch ? tools.filter((tool) => tool.rarely_used) : [];
  const toDefer = rare.length === tools.length ? rare.slice(1) : rare;
  const plain = ({ name, description, input_schema }: (typeof tools)[number]) => ({ name, description, input_schema });
  const loaded = tools.filter((tool) => !toDefer.includes(tool)).map(plain);
  if (toDefer.length === 0) return { loaded, deferred: [] };
  return {
    loaded: [{ type: 'tool_search_tool_bm25_20251119', name: 'tool_search_tool_bm25' }, ...loaded],
    deferred: toDefer.map((tool) => ({ ...plain(tool), defer_loading: true })),
  };
}

/** A model does not look for what it has never heard of. */
export function searchHint(deferred: Anthropic.Tool[]): string {
  const names = deferred.map(({ name }) => name).join(', ');
  return names && `\n\nYou have more tools, which you must load with the tool search before you call them: ${names}.`;
}
