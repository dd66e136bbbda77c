import { z } from 'zod';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import { inertContext } from '../../sdk/inert-context.ts';
import type { Logger, PluginContext } from '../../sdk/plugin.ts';
import type { Passage, ToolContext } from '../../sdk/tool.ts';
import { fetched, type GuestRequest, type Job } from './protocol.ts';

/** Has the gateway do something, and resolves to its answer. */
export type Ask = (request: GuestRequest) => Promise<unknown>;

/** A plugin's context inside a sandbox. What would outlast one call is refused. */
export function pluginContext(ask: Ask, isCall: boolean): PluginContext {
  const refuse = (what: string) => (): never => {
    throw new SwitchboardError('unsupported', `A plugin in a sandbox cannot use ${what}`);
  };
  const storage = refuse('storage');
  return {
    ...inertContext(loggerOver(ask)),
    role: isCall ? 'worker' : 'check',
    storage: { get: storage, set: storage, increment: storage, delete: storage, list: storage },
    news: { publish: refuse('news'), subscribe: refuse('news') },
    hook: refuse('hooks'),
    on: refuse('events'),
    route: refuse('routes'),
    send: refuse('send'),
    fetch: fetchOver(ask),
  };
}

export function callContext(ask: Ask, { facts, hasNotes, timeoutMs }: NonNullable<Job['call']>): ToolContext {
  const tell = async (request: GuestRequest) => void (await ask(request));
  return {
    ...facts,
    signal: AbortSignal.timeout(timeoutMs),
    logger: loggerOver(ask),
    fetch: fetchOver(ask),
    logApiCall: (call) => void tell({ to: 'logApiCall', call }),
    handOver: (reason) => void tell({ to: 'handOver', reason }),
    say: (markdown, files = []) =>
      tell({
        to: 'say',
        markdown,
        files: files.map((file) => ({ ...file, data: Buffer.from(file.data).toString('base64') })),
      }),
    searchKnowledge: async (query, limit) =>
      z.array(z.custom<Passage>()).parse(await ask({ to: 'searchKnowledge', query, limit })),
    notes: hasNotes
      ? {
          list: async () => z.record(z.string(), z.string()).parse(await ask({ to: 'listNotes' })),
          set: (topic, text) => tell({ to: 'setNote', topic, text }),
          delete: (topic) => tell({ to: 'deleteNote', topic }),
        }
      : undefined,
  };
}

function loggerOver(ask: Ask): Logger {
  const at = (level: keyof Logger) => (first: string | object, second?: string) => {
    const [given, message = ''] = typeof first === 'string' ? [{}, first] : [first, second];
    const fields = JSON.parse(
      JSON.stringify(given, (_, value) => (value instanceof Error ? describeError(value) : value)),
    );
    void ask({ to: 'log', level, fields, message });
  };
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

function fetchOver(ask: Ask): typeof fetch {
  return async (input, init) => {
    const request = new Request(input, init);
    const { status, headers, body } = fetched.parse(
      await ask({
        to: 'fetch',
        method: request.method,
        url: request.url,
        headers: Object.fromEntries(request.headers),
        body: request.body ? Buffer.from(await request.arrayBuffer()).toString('base64') : undefined,
      }),
    );
    return new Response(body === null ? null : Buffer.from(body, 'base64'), { status, headers });
  };
}
