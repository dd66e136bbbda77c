// The program that runs inside a sandbox. It does one job, and ends.

import { createInterface } from 'node:readline';
import { createToolset } from '../../registry/instantiate.ts';
import { describeError } from '../../sdk/errors.ts';
import type { Json } from '../../sdk/json.ts';
import { type Ask, callContext, pluginContext } from './guest-context.ts';
import type { Answer, GuestMessage, Job } from './protocol.ts';

// Standard output is the protocol's alone, so what a tool prints goes to standard error.
const write = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);
const send = (message: GuestMessage) => write(`${JSON.stringify(message)}\n`);

const waiting: ((answer: Answer) => void)[] = [];

const ask: Ask = (request) =>
  new Promise((resolve, reject) => {
    const id =
      waiting.push(({ value, error }) => (error === undefined ? resolve(value) : reject(new Error(error)))) - 1;
    send({ type: 'request', id, request });
  });

async function perform({ plugin: { name, folder }, call }: Job): Promise<Json> {
  const toolset = await createToolset(
    { manifest: { name, type: 'tool' }, folder },
    pluginContext(ask, call !== undefined),
  );
  if (!call) return JSON.parse(JSON.stringify(toolset.tools));

  const tool = toolset.tools.find((candidate) => candidate.name === call.tool);
  if (!tool) throw new Error(`The plugin no longer has a tool "${call.tool}"`);
  try {
    await toolset.initialize?.();
    await toolset.start?.();
    return (await Reflect.apply(tool.run, tool, [call.input, callContext(ask, call)])) ?? null;
  } finally {
    // As outside a sandbox, a plugin that does not stop cleanly has not failed its call.
    for (const step of ['stop', 'cleanup'] as const) await Promise.allSettled([(async () => toolset[step]?.())()]);
  }
}

const fail = (error: unknown) => send({ type: 'failed', message: describeError(error) });
process.on('uncaughtException', fail);

const lines = createInterface({ input: process.stdin });
lines.on('close', () => process.exit());
lines.once('line', (job) => {
  lines.on('line', (line) => {
    const answer: Answer = JSON.parse(line);
    waiting[answer.id]?.(answer);
  });
  perform(JSON.parse(job))
    .then((value) => send({ type: 'done', value }))
    .catch(fail);
});
