import type { z } from 'zod';
import { BASE_PATH } from './base-path.ts';

type AsJson<T> = T extends Date ? string : T extends object ? { [Key in keyof T]: AsJson<T[Key]> } : T;

/** What a route with this response schema sends: `Answer<typeof runBody>`, with the schema imported as a type. */
export type Answer<Schema extends z.ZodType> = AsJson<z.output<Schema>>;

export class ApiError extends Error {
  /** 0 if the gateway was not reached. */
  readonly status: number;
  readonly code: string;
  /** The whole answer, for a route that says more than a message. */
  readonly body: unknown;

  constructor(status: number, body?: { error?: { code?: string; message?: string } }) {
    super(body?.error?.message ?? (status ? `The gateway answered ${status}.` : 'The gateway cannot be reached.'));
    this.status = status;
    this.code = body?.error?.code ?? 'unavailable';
    this.body = body;
  }
}

/** Tells of `unauthorized`, each time that the gateway says so. */
export const refusals = new EventTarget();

export interface RequestOptions {
  method?: string;
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** Rejects with an ApiError unless the answer is a success. */
export async function request(url: string, { body, headers, ...options }: RequestOptions = {}): Promise<Response> {
  const response = await fetch(BASE_PATH + url, {
    ...options,
    method: options.method ?? (body === undefined ? 'GET' : 'POST'),
    headers: {
      'x-requested-with': 'console',
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...headers,
    },
    body: JSON.stringify(body),
  }).catch((error) => {
    throw options.signal?.aborted ? error : new ApiError(0);
  });
  if (response.ok) return response;
  if (response.status === 401) refusals.dispatchEvent(new Event('unauthorized'));
  throw new ApiError(response.status, await response.json().catch(() => undefined));
}

/** Calls a route under /api/v1. With a `body` it is a POST, unless `method` says otherwise. */
export async function api<Result = void>(route: string, options?: RequestOptions): Promise<Result> {
  const text = await (await request(`/api/v1${route}`, options)).text();
  return JSON.parse(text || 'null');
}

/** A template tag that keeps each value within its segment: path`/runs/${id}/events`. */
export const path = (parts: TemplateStringsArray, ...values: (string | number)[]): string =>
  String.raw(parts, ...values.map(encodeURIComponent));

/** Adds a query string, leaving out what is empty. */
export function withQuery(route: string, query: Record<string, string | number | null | undefined>): string {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? '') === '' ? [] : [[name, `${value}`]]));
  return given.length > 0 ? `${route}?${new URLSearchParams(given)}` : route;
}
