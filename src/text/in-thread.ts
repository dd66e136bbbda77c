import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { fewAtOnce } from './few-at-once.ts';

const LIMITS = { timeoutMs: 30_000, heapMb: 512, growthMb: 2048 };
const WEIGH_EVERY_MS = 50;
const inTurn = fewAtOnce(4);

/**
 * Parses a file in a thread of its own, with limits on time and memory, so that no file can stall or fill the process.
 * `reader` is the source of an async function from the library and the bytes to a text.
 */
export function readInThread(library: string, reader: string, bytes: Uint8Array, limits = LIMITS): Promise<string> {
  return inTurn(() => runThread(library, reader, bytes, limits));
}

async function runThread(library: string, reader: string, bytes: Uint8Array, limits: typeof LIMITS): Promise<string> {
  const source = `
    const { parentPort, workerData } = require('node:worker_threads');
    import(require('node:url').pathToFileURL(workerData.library))
      .then((library) => (${reader})(library, workerData.bytes))
      .then((text) => parentPort.postMessage(text));`;
  const thread = new Worker(source, {
    eval: true,
    env: {},
    workerData: { library: createRequire(import.meta.url).resolve(library), bytes: new Uint8Array(bytes) },
    resourceLimits: { maxOldGenerationSizeMb: limits.heapMb },
  });
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(new Error('It takes too long')), limits.timeoutMs);
  // What a file unpacks to lies outside the heap, where only the size of the whole process shows it.
  const mostBytes = process.memoryUsage.rss() + limits.growthMb * 1e6;
  const scales = setInterval(() => {
    if (process.memoryUsage.rss() > mostBytes) giveUp.abort(new Error('It takes too much memory'));
  }, WEIGH_EVERY_MS);
  try {
    const [text] = await once(thread, 'message', { signal: giveUp.signal });
    return String(text);
  } finally {
    clearTimeout(timer);
    clearInterval(scales);
    await thread.terminate();
  }
}
