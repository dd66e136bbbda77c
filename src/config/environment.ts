import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { asSwitchboardError } from '../sdk/errors.ts';
import { readTextFile } from '../text/read-file.ts';
import type { Problem } from '../yaml/problems.ts';
import type { Environment } from '../yaml/references.ts';

const MAX_BYTES = 1_000_000;

/** The process's variables, over those of the `.env` beside the config. The process's own are left as they are. */
export async function readEnvironment(configFile: string, env: Environment, problems: Problem[]): Promise<Environment> {
  const file = join(dirname(configFile), '.env');
  if (!existsSync(file)) return env;
  try {
    const [{ text, guessed }, { parse }] = await Promise.all([readTextFile(file, MAX_BYTES), import('dotenv')]);
    if (guessed) {
      problems.push({
        file,
        message: `The file is not UTF-8, and was read as ${guessed}`,
        fix: 'Save it as UTF-8.',
        warning: true,
      });
    }
    return { ...parse(text), ...env };
  } catch (error) {
    const { message, hint } = asSwitchboardError(error);
    problems.push({ file, message, fix: hint ?? 'Check the file.' });
    return env;
  }
}
