import type { CallToolResult, ContentBlock } from '@modelcontextprotocol/sdk/types.js';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Json } from '../../sdk/json.ts';
import { parseJson } from '../../text/parse-json.ts';

/** What a server answered, as a tool's result: its structured content if it has some, and otherwise text. */
export function resultOf({ content, structuredContent, isError }: CallToolResult): Json {
  const text = content.map(textOf).join('\n');
  if (isError) throw new SwitchboardError('tool_failed', text || 'The tool failed, and did not say why');
  return structuredContent ? parseJson(JSON.stringify(structuredContent), 'The result') : text;
}

function textOf(block: ContentBlock): string {
  if (block.type === 'text') return block.text;
  if (block.type === 'resource_link') return `[Link: ${block.name}, ${block.uri}]`;
  if (block.type !== 'resource') return leftOut(block.mimeType, block.data);
  const { resource } = block;
  return 'text' in resource ? resource.text : leftOut(resource.mimeType ?? 'a file', resource.blob);
}

const leftOut = (kind: string, base64: string) => `[Not shown: ${kind}, ${Buffer.byteLength(base64, 'base64')} bytes]`;
