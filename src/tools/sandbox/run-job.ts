import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import type { Json } from '../../sdk/json.ts';
import { parseJson } from '../../text/parse-json.ts';
import { settlesWithin, withDeadline } from '../../time/deadline.ts';
import { ChildProgram } from '../child-program.ts';
import { type Launch, launcherFor } from './launchers.ts';
import { type Answer, type GuestRequest, guestMessage, type Job } from './protocol.ts';
import type { Sandbox } from './schema.ts';

const MAX_REQUESTS = 1000;
/** How Node ends when it is refused memory, and how Docker ends a container for taking too much. */
const OUT_OF_MEMORY = /out of memory|allocation failed|Failed to allocate|bad_alloc|OOM|code 13[79]/;
/** What Node throws when it is refused a buffer, in either of its wordings. */
const BUFFER_REFUSED = /^(?:Array buffer allocation failed|Failed to allocate memory)$/;

export type Serve = (request: GuestRequest) => Promise<unknown>;

/** Runs one job in a sandbox of its own, which is gone afterwards whatever became of the job. */
export async function runJob(
  job: Job,
  launch: Pick<Launch, 'sandbox' | 'env' | 'timeoutMs'>,
  serve: Serve,
  signal?: AbortSignal,
): Promise<Json> {
  const { sandbox, timeoutMs } = launch;
  const { start, kill } = launcherFor({ ...launch, folder: job.plugin.folder, name: `switchboard-${randomUUID()}` });
  const guest = new ChildProgram(start);
  const timeoutError = () => overLimit(`${timeoutMs / 1000} s`);
  try {
    return await withDeadline((within) => converse(guest, job, sandbox, serve, within), {
      timeoutMs,
      timeoutError,
      signal,
    });
  } finally {
    if (kill) await settlesWithin(5000, new ChildProgram(kill).ended);
    await guest.end();
  }
}

const overLimit = (limit: string) =>
  new SwitchboardError(
    'sandbox_limit',
    `The tool went over its limit of ${limit} and was stopped, so its outcome is unknown`,
  );

function converse(guest: ChildProgram, job: Job, sandbox: Sandbox, serve: Serve, signal: AbortSignal): Promise<Json> {
  const { stdin, stdout, stderr } = guest.process;
  const send = (message: Job | Answer) =>
    new Promise((written) => stdin.write(`${JSON.stringify(message)}\n`, written));
  const overMemory = () => overLimit(`${sandbox.memory_mb} MB of memory`);
  let isOver = false;

  return new Promise<Json>((resolve, reject) => {
    let bytes = 0;
    let requests = 0;
    const isWithinLimit = () => bytes <= sandbox.output_kb * 1000;
    for (const stream of [stdout, stderr]) {
      stream.on('data', (chunk) => {
        bytes += Buffer.byteLength(chunk);
        if (isWithinLimit()) return;
        stream.destroy();
        reject(overLimit(`${sandbox.output_kb} KB of output`));
      });
    }

    const hear = async (line: string) => {
      if (isOver || signal.aborted) return;
      const message = guestMessage.safeParse(parseJson(line, 'What the sandbox sent')).data;
      if (!message) {
        throw new SwitchboardError('invalid_request', 'The tool gave its context a value of the wrong type');
      }
      if (message.type === 'done') return resolve(message.value);
      if (message.type === 'failed') {
        throw BUFFER_REFUSED.test(message.message)
          ? overMemory()
          : new SwitchboardError('tool_failed', message.message);
      }
      if (++requests > MAX_REQUESTS) throw overLimit(`${MAX_REQUESTS} uses of its context`);
      const answer = await serve(message.request).then(
        (value) => ({ value }),
        (error) => ({ error: describeError(error) }),
      );
      await send({ id: message.id, ...answer });
    };
    // One at a time, so that messages keep their order and a guest that does not read cannot pile answers up here.
    let heard = Promise.resolve();
    createInterface({ input: stdout }).on('line', (line) => {
      if (isWithinLimit()) heard = heard.then(() => hear(line)).catch(reject);
    });

    void guest.ended.then(async (how) => {
      await heard;
      const account = `The sandbox ${how}. ${guest.stderr}`.trim();
      reject(OUT_OF_MEMORY.test(account) ? overMemory() : new SwitchboardError('unavailable', account));
    });
    void send(job);
  }).finally(() => {
    isOver = true;
  });
}
