import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { SwitchboardError } from '../sdk/errors.ts';
import { checkShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { displayPath, InvalidFilesError, type Problem } from '../yaml/problems.ts';
import { readYaml } from '../yaml/read.ts';
import { scenarioSchema, type WrittenScenario } from './schema.ts';

const FOLDER = 'workflow_tests';

/** The scenario files at these paths. With none, those in workflow_tests: here, or else beside the config's folder. */
export function findScenarios(paths: string[], configFile: string): string[] {
  const usual = [FOLDER, join(dirname(configFile), '..', FOLDER)].find(existsSync) ?? FOLDER;
  const files = (paths.length > 0 ? paths : [usual]).flatMap((path) => {
    const found = filesAt(resolve(path));
    if (found.length > 0) return found;
    throw new SwitchboardError('not_found', `There is no scenario at ${displayPath(path)}`, {
      hint: 'Name a .yaml file, or a folder that has some.',
    });
  });
  return [...new Set(files)];
}

function filesAt(path: string): string[] {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) => !/^[._]/.test(entry.name) && (entry.isDirectory() || /\.ya?ml$/i.test(entry.name)))
    .map(({ name }) => join(path, name))
    .sort()
    .flatMap(filesAt);
}

export interface ScenarioFile {
  written: WrittenScenario & { name: string };
  root: Place;
  /** Later checks through `root` add to these. */
  problems: Problem[];
}

/** Reads a scenario as far as that can be done without a config. */
export async function readScenario(file: string): Promise<ScenarioFile> {
  const problems: Problem[] = [];
  const yaml = await readYaml(file, problems);
  const written = yaml && checkShape(scenarioSchema, yaml.value, yaml.root);
  if (!written) throw new InvalidFilesError(problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0)));
  return { written: { ...written, name: written.name ?? basename(file, extname(file)) }, root: yaml.root, problems };
}
