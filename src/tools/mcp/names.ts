import { createHash } from 'node:crypto';

const MAX_LENGTH = 64;

/** Stands for every tool of a server. */
export const allToolsOf = (server: string): string => `${server}__*`;

/** The server that a tool's name, or a pattern that ends in `*`, would belong to. */
export const serverOf = (name: string): string | undefined => /^([\w-]+?)__(?:[\w-]+|[\w-]*\*)$/.exec(name)?.[1];

/** The name of a server's tool as every model API takes it. One that is cut, or comes to equal another, ends in a digest. */
export function publicName(server: string, own: string, all: readonly string[]): string {
  const plain = (name: string) => `${server}__${name.replace(/[^\w-]/g, '_')}`;
  const name = plain(own);
  const isTaken = name !== `${server}__${own}` && all.some((other) => other !== own && plain(other) === name);
  if (own && name.length <= MAX_LENGTH && !isTaken) return name;
  const digest = createHash('sha256').update(own).digest('hex').slice(0, 8);
  return `${name.slice(0, MAX_LENGTH - digest.length - 1)}_${digest}`;
}

/** Of names and patterns, those that cover a name or a pattern: the widest first, and the name itself last. */
export function covering(name: string, patterns: Iterable<string>): string[] {
  const narrowness = (pattern: string) => (pattern === name ? Number.MAX_SAFE_INTEGER : pattern.length);
  return [...patterns]
    .filter((pattern) => pattern === name || (pattern.endsWith('*') && name.startsWith(pattern.slice(0, -1))))
    .sort((a, b) => narrowness(a) - narrowness(b));
}
