import { createHash } from 'node:crypto';
import type { AssistantBlock, ImageBlock, Message, ToolResultBlock, UserBlock } from 'switchboard/sdk';

// Rewrites of a history. Each gives the same result for the same prefix, so none of them disturbs a prompt cache.

interface Rewrite {
  user?(block: UserBlock): UserBlock[];
  assistant?(block: AssistantBlock): AssistantBlock[];
}

function rewrite(messages: Message[], { user = (block) => [block], assistant = (block) => [block] }: Rewrite) {
  return messages
    .map(
      (message): Message =>
        message.role === 'user'
          ? { role: 'user', content: message.content.flatMap(user) }
          : { role: 'assistant', content: message.content.flatMap(assistant) },
    )
    .filter((message) => message.content.length > 0);
}

export function isThinking(block: UserBlock | AssistantBlock): boolean {
  return block.type === 'thinking' || block.type === 'redacted_thinking';
}

export function hasBlock(messages: Message[], matches: (block: UserBlock | AssistantBlock) => boolean): boolean {
  return messages.some((message) => message.content.some(matches));
}

export function withoutThinking(messages: Message[], matches = isThinking): Message[] {
  return rewrite(messages, { assistant: (block) => (matches(block) ? [] : [block]) });
}

export function withoutImages(messages: Message[]): Message[] {
  const text = '[An image was sent here, but you cannot see images.]';
  return rewrite(messages, { user: (block) => [block.type === 'image' ? { type: 'text', text } : block] });
}

/** Calls and results retold as text, for a request with no tools: the APIs refuse tool blocks there. */
export function withToolsAsText(messages: Message[]): Message[] {
  if (!hasBlock(messages, (block) => block.type === 'tool_use')) return messages;
  return rewrite(withoutThinking(messages), {
    assistant: (block) => [
      block.type === 'tool_use'
        ? { type: 'text', text: `[Called ${block.name}: ${JSON.stringify(block.input)}]` }
        : block,
    ],
    user: (block) => [block.type === 'tool_result' ? { type: 'text', text: `[Result]\n${resultText(block)}` } : block],
  });
}

/** Another vendor's ids may be malformed here or repeat, and a model may have made up a tool's name. */
export function withValidToolCalls(messages: Message[], validId: RegExp): Message[] {
  const taken = new Set<string>();
  const latest = new Map<string, string>();
  return rewrite(messages, {
    assistant(block) {
      if (block.type !== 'tool_use') return [block];
      let id = block.id;
      while (!validId.test(id) || taken.has(id)) {
        id = `call_${createHash('sha256').update(`${taken.size} ${id}`).digest('hex').slice(0, 24)}`;
      }
      taken.add(id);
      latest.set(block.id, id);
      return [{ ...block, id, name: block.name.replace(/[^\w-]/g, '_').slice(0, 64) || 'unnamed' }];
    },
    user(block) {
      if (block.type !== 'tool_result') return [block];
      const id = latest.get(block.tool_use_id) ?? block.tool_use_id;
      return [{ ...block, tool_use_id: id, content: block.content.trim() ? block.content : '(no output)' }];
    },
  });
}

/** A result for an API that has no flag for failure. */
export function resultText(result: ToolResultBlock): string {
  return result.is_error ? `Error: ${result.content}` : result.content;
}

export function dataUrl({ source }: ImageBlock): string {
  return `data:${source.media_type};base64,${source.data}`;
}
