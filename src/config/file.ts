import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { InvalidFilesError, type Problem } from '../yaml/problems.ts';
import { type Drafts, readYaml } from '../yaml/read.ts';
import type { Environment } from '../yaml/references.ts';
import { readEnvironment } from './environment.ts';

/** The config's YAML and the environment that fills it. Throws if there is no YAML to go on with. */
export async function openConfigFile(path: string, processEnv: Environment, drafts?: Drafts) {
  const file = resolve(path);
  const problems: Problem[] = [];
  if (!existsSync(file)) {
    const fix = existsSync(basename(file))
      ? `Did you mean --config ${basename(file)}?`
      : 'Run "switchboard init" to write a working example, or name yours with --config FILE.';
    throw new InvalidFilesError([{ file, message: 'There is no config file here', fix }]);
  }
  const env = await readEnvironment(file, processEnv, problems);
  const yaml = await readYaml(file, problems, drafts);
  if (!yaml) throw new InvalidFilesError(problems);
  return { file, yaml, env, problems };
}
