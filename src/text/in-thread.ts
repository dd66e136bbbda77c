import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { fewAtOnce } from './few-at-once.ts';

const TIMEOUT_MS = 30_000;
const MAX_MEMORY_MB = 512;
const inTurn = fewAtOnce(4);

/**
 * Parses a file in a thread of its own, with limits on time and memory, so that no file can stall or fill the process.
 * `reader` is the source of an async function from the library and the bytes to a text.
 */
export function readInThread(library: string, reader: string, bytes: Uint8Array): Promise<string> {
  return inTurn(() => runThread(library, reader, bytes));
}

async function runThread(library: string, reader: string, bytes: Uint8Array): Promise<string> {
  const source = `
    const { parentPort, workerData } = require('node:worker_threads');
    import(require('node:url').pathToFileURL(workerData.library))
      .then((library) => (${reader})(library, workerData.bytes))
      .then((text) => parentPort.postMessage(text));`;
  const thread = new Worker(source, {
    eval: true,
    env: {},
    workerData: { library: createRequire(import.meta.url).resolve(library), bytes: new Uint8Array(bytes) },
    resourceLimits: { maxOldGenerationSizeMb: MAX_MEMORY_MB },
  });
  const [text] = await once(thread, 'message', { signal: AbortSignal.timeout(TIMEOUT_MS) }).finally(() =>
    thread.terminate(),
  );
  return String(text);
}
