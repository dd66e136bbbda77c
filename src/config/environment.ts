import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { displayPath, type Problem } from '../yaml/problems.ts';
import { readReporting } from '../yaml/read-reporting.ts';
import type { Environment } from '../yaml/references.ts';

const MAX_BYTES = 1_000_000;
const MOST_WARNINGS = 20;
const IS_READ = /^\s*(?:#|$|(?:export\s+)?[\w.-]+(?:\s*=|:\s))/;

export const environmentFile = (configFile: string): string => join(dirname(configFile), '.env');

/** The process's variables, over those of the `.env` beside the config. The process's own are left as they are. */
export async function readEnvironment(configFile: string, env: Environment, problems: Problem[]): Promise<Environment> {
  const file = environmentFile(configFile);
  if (!existsSync(file)) {
    problems.push(...(await misplaced(file, env)));
    return env;
  }
  const text = await readReporting(file, MAX_BYTES, problems);
  if (!text) return env;
  const variables = await variablesIn(text);
  const misread = misreadLines(text, variables).slice(0, MOST_WARNINGS);
  problems.push(...misread.map((problem) => ({ ...problem, file, warning: true })));
  return { ...variables, ...env };
}

const variablesIn = async (text: string) => (await import('dotenv')).parse(text);

/** Other Node programs keep the file one folder up, in the project's root. */
async function misplaced(wanted: string, env: Environment): Promise<Problem[]> {
  const file = join(wanted, '../../.env');
  const text = basename(dirname(wanted)) === 'config' && existsSync(file) && (await readReporting(file, MAX_BYTES, []));
  if (!text || Object.keys(await variablesIn(text)).every((name) => name in env)) return [];
  const fix = `Move it to ${displayPath(wanted)}, or make an empty file there if this one is for something else.`;
  return [{ file, message: 'Switchboard does not read this file', fix, warning: true }];
}

/** The format has no errors: a line that is mistyped just gives another value than was meant. */
function misreadLines(text: string, variables: Record<string, string>): Omit<Problem, 'file'>[] {
  const laterLinesOfValues = new Set(Object.values(variables).flatMap((value) => value.split('\n').slice(1)));
  return text.split(/\r\n?|\n/).flatMap((written, index) => {
    const line = index + 1;
    const closingQuote = written.search(/["'`]\s*(?:#|$)/);
    if (
      laterLinesOfValues.has(written) ||
      (closingQuote !== -1 && laterLinesOfValues.has(written.slice(0, closingQuote)))
    )
      return [];
    if (!IS_READ.test(written))
      return { line, message: 'This line sets no variable', fix: 'Write it as NAME=value, or begin it with "#".' };
    const [, name = '', typed = ''] = /^\s*(?:export\s+)?(\w+)\s*=\s*(.*)/.exec(written) ?? [];
    const value = variables[name];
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
