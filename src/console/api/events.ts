import { ApiError, type RequestOptions, request } from './client.ts';

/** One of a route's events, from a map of their names to their data. */
export type ServerEvent<Events> = {
  [Name in keyof Events]: { event: Name; data: Events[Name]; id?: string };
}[keyof Events];

/**
 * The server-sent events of a route under /api/v1, until the gateway ends them. With a `body` it is a POST.
 * It does not connect again: to resume, call it with the header `last-event-id`.
 */
export async function* events<Events = Record<string, unknown>>(
  route: string,
  options: RequestOptions = {},
): AsyncGenerator<ServerEvent<Events>> {
  const headers = { accept: 'text/event-stream', ...options.headers };
  const { body } = await request(`/api/v1${route}`, { ...options, headers });
  if (!body) return;

  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  const brokenOff = (error: unknown) => Promise.reject(options.signal?.aborted ? error : new ApiError(0));
  try {
    for (let unfinished = ''; ; ) {
      const { done, value } = await reader.read().catch(brokenOff);
      if (done) return;
      const blocks = (unfinished + value).split('\n\n');
      unfinished = blocks.pop() ?? '';
      for (const block of blocks) {
        const [event, data, id] = ['event', 'data', 'id'].map((name) => fieldOf(block, name));
        // As with every answer, the caller's type is trusted: it comes from the route's own schema.
        if (data) yield { event, data: JSON.parse(data), id } as ServerEvent<Events>;
      }
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
}

/** The gateway writes each field on one line. */
const fieldOf = (block: string, name: string) =>
  block
    .split('\n')
    .find((line) => line.startsWith(`${name}: `))
    ?.slice(name.length + 2);
