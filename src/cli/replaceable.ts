import { existsSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { SwitchboardError } from '../sdk/errors.ts';
import { decodeText } from '../text/decode.ts';

const OPENING_BYTES = 65_536;

/** A command replaces only a file of the kind that it writes, so that a slip cannot cost the config or a workflow. */
export async function assertReplaceable(
  file: string,
  kind: string,
  isOfKind: (file: string) => Promise<boolean>,
): Promise<void> {
  if (!existsSync(file)) return;
  const found = statSync(file);
  if (!found.isFile() || found.size === 0 || (await isOfKind(file))) return;
  throw new SwitchboardError('invalid_request', `${file} is there already, and is not a ${kind}`, {
    hint: `Name a new file to write, or an older ${kind} to replace.`,
  });
}

/** Tells a kind of text file by what stands near its top. */
export const openingMatches = (pattern: RegExp) => async (file: string) => {
  const handle = await open(file);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(OPENING_BYTES)).finally(() => handle.close());
  return decodeText(buffer.subarray(0, bytesRead)).then(
    ({ text }) => pattern.test(text),
    () => false,
  );
};
