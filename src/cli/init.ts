import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { packageRoot } from '../package-root.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { readTextFile } from '../text/read-file.ts';
import { displayPath } from '../yaml/problems.ts';
import { counted, shellWord } from './listing.ts';

const CONFIG = 'config/switchboard.yaml';
const EXAMPLE_FOLDERS = ['config/knowledge', 'config/workflows', 'workflow_tests'];
const SCHEMAS = 'dist/schemas';
const SCHEMA_COPIES = '.schemas';
const SCHEMA_LINK = /(?<=^# yaml-language-server: \$schema=)\S+(?=\/\w+\.json)/;
const PRIVATE = ['data', '.env'];

/** Writes the example into a folder. A file that is there already is never touched. */
export async function init(dir: string): Promise<void> {
  const folder = resolve(dir);
  const kept: string[] = [];
  const files = filesFor(folder);
  for (const [name, text] of files) if (!writeNew(join(folder, name), text)) kept.push(name);

  const lines = [`Wrote ${counted(files.size - kept.length, 'file')} in ${folder}.`];
  if (kept.length > 0) {
    const named = `${kept.toReversed().slice(0, 3).join(', ')}${kept.length > 3 ? ', …' : ''}`;
    lines.push(`Kept ${counted(kept.length, 'file')} that you had already: ${named}`);
  }
  const exposed = await notIgnored(folder);
  if (exposed.length > 0) lines.push(`Add ${exposed.join(' and ')} to your .gitignore, to keep secrets out of git.`);

  const flag = folder === process.cwd() ? '' : ` --config ${shellWord(displayPath(join(folder, CONFIG)))}`;
  console.log(`${lines.join('\n')}

Run the gateway and its console, talk to Mandy, or test her workflows:
  npx switchboard start${flag}
  npx switchboard chat${flag}
  npx switchboard workflow-test run${flag}

She needs no key. For a real model, put ANTHROPIC_API_KEY or OPENAI_API_KEY in ${displayPath(join(folder, 'config/.env'))}.`);
}

/** Paths and their texts. The config is last, so that a folder that has it has all the rest. */
function filesFor(folder: string): Map<string, string> {
  const shipped = (name: string) => readFileSync(join(packageRoot, name), 'utf8');
  const namesIn = (below: string) => readdirSync(join(packageRoot, below)).filter((name) => /\.\w+$/.test(name));
  const files = new Map([['.gitignore', 'node_modules/\ndata/\n.env\n']]);

  // A link into the project's own install follows its upgrades. Any other install, such as npx's, may not be there later.
  const installed = installedSchemas(folder);
  if (!installed) {
    for (const name of namesIn(SCHEMAS)) files.set(join(SCHEMA_COPIES, name), shipped(join(SCHEMAS, name)));
  }
  const schemas = installed ?? join(folder, SCHEMA_COPIES);
  for (const name of [...EXAMPLE_FOLDERS.flatMap((below) => namesIn(below).map((name) => join(below, name))), CONFIG]) {
    files.set(name, shipped(name).replace(SCHEMA_LINK, relative(dirname(join(folder, name)), schemas)));
  }
  return files;
}

function installedSchemas(folder: string): string | undefined {
  const schemas = join(folder === packageRoot ? folder : join(folder, 'node_modules/switchboard'), SCHEMAS);
  if (existsSync(schemas)) return schemas;
  return dirname(folder) === folder ? undefined : installedSchemas(dirname(folder));
}

function writeNew(file: string, text: string): boolean {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: 'wx' });
    return true;
  } catch (cause) {
    if (existsSync(file)) return false;
    throw new SwitchboardError('invalid_request', `${displayPath(file)} cannot be written: ${describeError(cause)}`, {
      hint: 'Name a folder that this user can write to.',
      cause,
    });
  }
}

async function notIgnored(folder: string): Promise<string[]> {
  const { text } = await readTextFile(join(folder, '.gitignore'), 1_000_000).catch(() => ({ text: '' }));
  const ignored = text.split(/[\r\n]+/).map((line) => line.trim().replace(/[/*]+$/, ''));
  return PRIVATE.filter((name) => !ignored.includes(name));
}
