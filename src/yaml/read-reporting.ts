import { asSwitchboardError } from '../sdk/errors.ts';
import { readTextFile } from '../text/read-file.ts';
import type { Problem } from './problems.ts';

/** A file's text, or undefined if it cannot be read. That, or a guess at its encoding, is added to `problems`. */
export async function readReporting(file: string, maxBytes: number, problems: Problem[]): Promise<string | undefined> {
  try {
    const { text, guessed } = await readTextFile(file, maxBytes);
    if (guessed) {
      const message = `The file is not UTF-8, and was read as ${guessed}`;
      problems.push({ file, message, fix: 'Save it as UTF-8 if any letter looks wrong.', warning: true });
    }
    return text;
  } catch (error) {
    const { message, hint } = asSwitchboardError(error);
    problems.push({ file, message, fix: hint ?? 'Check the file.' });
    return undefined;
  }
}
