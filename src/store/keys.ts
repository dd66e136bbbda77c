import { createHash } from 'node:crypto';

const LONGEST_KEY = 500;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export const isUuid = (text: string): boolean => UUID.test(text);

/** An index holds only so much, so a very long key is stored as its hash. */
export function indexable(key: string): string {
  return key.length > LONGEST_KEY ? `sha256:${createHash('sha256').update(key).digest('hex')}` : key;
}
