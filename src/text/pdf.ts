import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';

const TIMEOUT_MS = 30_000;
const MAX_MEMORY_MB = 512;

const READER = `
  const { parentPort, workerData } = require('node:worker_threads');
  import(require('node:url').pathToFileURL(workerData.library)).then(async ({ extractText, getDocumentProxy }) => {
    const document = await getDocumentProxy(workerData.bytes, { isEvalSupported: false, verbosity: 0 });
    parentPort.postMessage((await extractText(document)).text.join('\\n\\n'));
  });`;

/** The text of a PDF. A stranger's file is parsed in a thread of its own, with limits on time and memory. */
export async function pdfText(bytes: Uint8Array): Promise<string> {
  const library = createRequire(import.meta.url).resolve('unpdf');
  const reader = new Worker(READER, {
    eval: true,
    env: {},
    workerData: { library, bytes: new Uint8Array(bytes) },
    resourceLimits: { maxOldGenerationSizeMb: MAX_MEMORY_MB },
  });
  const unreadable = (reason: string, cause?: unknown) => new SwitchboardError('unreadable_pdf', reason, { cause });
  const [text] = await once(reader, 'message', { signal: AbortSignal.timeout(TIMEOUT_MS) })
    .catch((cause) => {
      const isLocked = isRecord(cause) && /password/i.test(String(cause.message));
      throw unreadable(isLocked ? 'the PDF needs a password' : 'the PDF is damaged or too complex', cause);
    })
    .finally(() => reader.terminate());
  if (!String(text).trim()) throw unreadable('the PDF has no text in it, only pictures');
  return String(text).trim();
}
