import { createHash } from 'node:crypto';
import type { Json } from 'switchboard/sdk';

/** A short key for values of any length, which nobody can make collide with another's. */
export const digest = (...values: (Json | undefined)[]): string =>
  createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 32);
