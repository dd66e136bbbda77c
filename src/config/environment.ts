import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Problem } from '../yaml/problems.ts';
import { readReporting } from '../yaml/read-reporting.ts';
import type { Environment } from '../yaml/references.ts';

const MAX_BYTES = 1_000_000;

export const environmentFile = (configFile: string): string => join(dirname(configFile), '.env');

/** The process's variables, over those of the `.env` beside the config. The process's own are left as they are. */
export async function readEnvironment(configFile: string, env: Environment, problems: Problem[]): Promise<Environment> {
  const file = environmentFile(configFile);
  const text = existsSync(file) && (await readReporting(file, MAX_BYTES, problems));
  if (!text) return env;
  const variables = (await import('dotenv')).parse(text);
  problems.push(...misreadLines(text, variables).map((problem) => ({ ...problem, file, warning: true })));
  return { ...variables, ...env };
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
