import { realpathSync } from 'node:fs';
import { z } from 'zod';
import type { Plugin } from '../../registry/instantiate.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Json, JsonObject } from '../../sdk/json.ts';
import type { PluginContext } from '../../sdk/plugin.ts';
import type { ToolContext } from '../../sdk/tool.ts';
import type { Environment } from '../../yaml/references.ts';
import type { GuestRequest } from './protocol.ts';
import { runJob } from './run-job.ts';
import type { Sandbox } from './schema.ts';

const LISTING_TIMEOUT_MS = 25_000;
/** Lets the sandbox's own time run out first, so that it is gone before the call is over. */
const MARGIN_MS = 10_000;

/** The registry checks the rest, as it does for any plugin. */
const described = z.array(z.looseObject({ name: z.string(), timeoutMs: z.number().optional() }));

type Means = Pick<ToolContext, 'logger'> & Partial<ToolContext>;

/** Stands in for a plugin's `tools.ts`, which only ever loads inside the sandbox. */
export function sandboxedTools({ manifest, folder }: Plugin, sandbox: Sandbox, env: Environment) {
  const plugin = { name: manifest.name, folder: realpathSync(folder) };
  let running = 0;
  let listing: Promise<Json> | undefined;

  const call = (tool: string, timeoutMs: number) => (input: JsonObject, context: ToolContext) => {
    if (running >= sandbox.concurrency) {
      throw new SwitchboardError('rate_limited', 'The tool is busy with other calls, so this one was not run');
    }
    const { assistant, conversation, sender, settings, pluginSettings, idempotencyKey } = context;
    const facts = { assistant, conversation, sender, settings, pluginSettings, idempotencyKey };
    const job = { plugin, call: { tool, input, facts, timeoutMs, hasNotes: context.notes !== undefined } };
    running++;
    return runJob(
      job,
      { sandbox, env, timeoutMs },
      (request) => serve(request, context, sandbox),
      context.signal,
    ).finally(() => running--);
  };

  return async ({ logger }: PluginContext) => {
    const offline = { ...sandbox, network: false };
    listing ??= runJob({ plugin }, { sandbox: offline, env, timeoutMs: LISTING_TIMEOUT_MS }, (request) =>
      serve(request, { logger }, offline),
    );
    const tools = described.parse(await listing).map((tool) => {
      const timeoutMs = Math.min(tool.timeoutMs ?? sandbox.timeout, sandbox.timeout);
      return { ...tool, timeoutMs: timeoutMs + MARGIN_MS, run: call(tool.name, timeoutMs) };
    });
    return { tools };
  };
}

/** Does for a guest what its context would have done. */
async function serve(request: GuestRequest, means: Means, { network }: Sandbox): Promise<unknown> {
  switch (request.to) {
    case 'log':
      return void means.logger[request.level]({ fields: request.fields }, request.message);
    case 'logApiCall':
      return void means.logApiCall?.(request.call);
    case 'handOver':
      return void means.handOver?.(request.reason);
    case 'say': {
      const files = request.files.map((file) => ({ ...file, data: Buffer.from(file.data, 'base64') }));
      return void (await means.say?.(request.markdown, files));
    }
    case 'searchKnowledge':
      return means.searchKnowledge?.(request.query, request.limit);
    case 'listNotes':
      return means.notes?.list();
    case 'setNote':
      return void (await means.notes?.set(request.topic, request.text));
    case 'deleteNote':
      return void (await means.notes?.delete(request.topic));
    case 'fetch': {
      if (!network || !means.fetch) {
        throw new SwitchboardError('unsupported', 'This sandbox has no network', {
          hint: 'An admin can grant it with "network: true".',
        });
      }
      const { url, method, headers, body } = request;
      const response = await means.fetch(url, { method, headers, body: body && Buffer.from(body, 'base64') });
      const content = response.body && Buffer.from(await response.arrayBuffer()).toString('base64');
      return { status: response.status, headers: Object.fromEntries(response.headers), body: content };
    }
  }
}
