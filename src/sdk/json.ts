export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** A JSON Schema (draft 7) for an object. */
export interface ObjectSchema {
  type: 'object';
  [keyword: string]: unknown;
}

/** Whether a value is an object with keys: not null, and not a list. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
