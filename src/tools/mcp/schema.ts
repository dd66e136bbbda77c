import { z } from 'zod';
import { exactlyOneOf } from '../../workflow/definition/schema.ts';
import { dictionary, durationUpTo, flag, list, mapping, matching, text, url } from '../../yaml/shapes.ts';

/** It begins the names of the server's tools, up to their first "__". */
export const serverId = matching(
  /^(?=.{1,24}$)[A-Za-z0-9]+(?:[_-][A-Za-z0-9]+)*$/,
  'This is not a valid id for a server. Use up to 24 letters and digits, with a single "_" or "-" between words.',
);

export const mcpServerSchema = mapping({
  /** Says nothing that `command` or `url` does not, but servers' own instructions often have it. */
  type: z.enum(['stdio', 'http', 'streamable-http']).optional(),
  command: text.optional(),
  args: list(text).optional(),
  env: dictionary(text.optional()).optional(),
  cwd: text.optional(),
  url: url('https', 'http').optional(),
  headers: dictionary(text.optional()).optional(),
  timeout: durationUpTo(10).default(30_000),
  trust_hints: flag.default(false),
}).check(exactlyOneOf('command', 'url'));

export type WrittenMcpServer = z.output<typeof mcpServerSchema>;

export interface StdioAddress {
  command: string;
  args: string[];
  env: Record<string, string>;
  cwd: string;
}

export interface McpServerConfig {
  id: string;
  address: StdioAddress | { url: string; headers: Record<string, string> };
  timeoutMs: number;
  trustHints: boolean;
}

export const MAX_MESSAGE_BYTES = 10_000_000;
export const TOO_LARGE = `It sent a message of over ${MAX_MESSAGE_BYTES / 1e6} MB`;
