import { createHmac, randomInt } from 'node:crypto';

/** No 0, 1, I, L, O or U: a code is typed by hand. */
const CODE_LETTERS = '23456789ABCDEFGHJKMNPQRSTVWXYZ';

export const APPROVAL_CODE = new RegExp(`\\b[${CODE_LETTERS}]{5}-[${CODE_LETTERS}]{5}\\b`, 'gi');

export function newApprovalCode(): string {
  const half = () => Array.from({ length: 5 }, () => CODE_LETTERS[randomInt(CODE_LETTERS.length)]).join('');
  return `${half()}-${half()}`;
}

/** Lets its holder end one wait state of one run, and nothing else. */
export function callbackToken(key: Buffer, runId: string, state: string): string {
  return createHmac('sha256', key).update(`${runId}\n${state}`).digest('hex');
}

export function callbackPath(key: Buffer, runId: string, state: string): string {
  return `/webhooks/runs/${runId}/${callbackToken(key, runId, state)}`;
}
