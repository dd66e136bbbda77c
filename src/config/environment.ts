import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { asSwitchboardError } from '../sdk/errors.ts';
import { readTextFile } from '../text/read-file.ts';
import type { Problem } from '../yaml/problems.ts';
import type { Environment } from '../yaml/references.ts';

const MAX_BYTES = 1_000_000;

export const environmentFile = (configFile: string): string => join(dirname(configFile), '.env');

/** The process's variables, over those of the `.env` beside the config. The process's own are left as they are. */
export async function readEnvironment(configFile: string, env: Environment, problems: Problem[]): Promise<Environment> {
  const file = environmentFile(configFile);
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
    const variables = parse(text);
    problems.push(...misreadLines(text, variables).map((problem) => ({ ...problem, file, warning: true })));
    return { ...variables, ...env };
  } catch (error) {
    const { message, hint } = asSwitchboardError(error);
    problems.push({ file, message, fix: hint ?? 'Check the file.' });
    return env;
  }
}

/** The format has no errors: a line that is mistyped just gives another value than was meant. */
function misreadLines(text: string, variables: Record<string, string>): Omit<Problem, 'file'>[] {
  return text.split(/\r\n?|\n/).flatMap((written, index) => {
    const [, name = '', typed = ''] = /^\s*(?:export\s+)?(\w+)\s*=\s*(.*)/.exec(written) ?? [];
    const value = variables[name];
    const line = index + 1;
    if (!value) return [];
    if (typed.startsWith(`${value}#`)) {
      return { line, message: `The value of ${name} ends at its "#"`, fix: 'Put the value in single quotes.' };
    }
    if (/^["'“‘„]/.test(value) && typed.startsWith(value)) {
      return {
        line,
        message: `The value of ${name} includes its quotes`,
        fix: 'Use a pair of straight quotes, or none.',
      };
    }
    return [];
  });
}
