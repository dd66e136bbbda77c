import { asList } from './edits.ts';

/** `<provider>:<model>`, split at its first colon. */
export function splitReference(reference: string): [provider: string, model: string] {
  const [provider = '', ...rest] = reference.split(':');
  return [provider, rest.join(':').trimStart()];
}

/** A tier's list with another model at its head. Those that it falls back on stay. */
export function headedBy(reference: string, chain: unknown): string | unknown[] {
  const fallbacks = asList(chain)
    .slice(1)
    .filter((other) => other !== reference);
  return fallbacks.length > 0 ? [reference, ...fallbacks] : reference;
}
