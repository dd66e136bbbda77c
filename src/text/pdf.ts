import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import { readInThread } from './in-thread.ts';

const READER = `async ({ extractText, getDocumentProxy }, bytes) => {
  const document = await getDocumentProxy(bytes, { isEvalSupported: false, verbosity: 0 });
  return (await extractText(document)).text.join('\\n\\n');
}`;

export async function pdfText(bytes: Uint8Array): Promise<string> {
  const unreadable = (reason: string, cause?: unknown) => new SwitchboardError('unreadable_pdf', reason, { cause });
  const text = await readInThread('unpdf', READER, bytes).catch((cause) => {
    const isLocked = isRecord(cause) && /password/i.test(String(cause.message));
    throw unreadable(isLocked ? 'the PDF needs a password' : 'the PDF is damaged or too complex', cause);
  });
  if (!text.trim()) throw unreadable('the PDF has no text in it, only pictures');
  return text.trim();
}
