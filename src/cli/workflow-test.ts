import { findScenarios, readScenario } from '../scenarios/files.ts';
import { loadScenario } from '../scenarios/load.ts';
import { displayPath, formatProblem, InvalidFilesError } from '../yaml/problems.ts';
import { type Invocation, printWarnings, readConfig } from './invocation.ts';
import { counted, type ListingOptions, printListing } from './listing.ts';

export async function validate(invocation: Invocation, paths: string[]): Promise<void> {
  const files = findScenarios(paths, invocation.configFile);
  const config = await readConfig(invocation);
  printWarnings(config);
  await eachValid(files, async (file) => {
    const { steps, warnings } = await loadScenario(file, config);
    for (const warning of warnings) console.error(formatProblem(warning));
    console.log(`${displayPath(file)} is valid: ${counted(steps.length, 'step')}.`);
  });
}

export async function list({ configFile }: Invocation, paths: string[], options: ListingOptions): Promise<void> {
  const rows = await eachValid(findScenarios(paths, configFile), async (file) => {
    const { name, description, workflow, workflow_id, steps } = (await readScenario(file)).written;
    return { file: displayPath(file), name, description, workflow: workflow ?? workflow_id, steps: steps.length };
  });
  const columns = { file: 200, name: 80, workflow: 64, steps: 5 };
  printListing(rows, { ...options, columns, whenEmpty: 'There is no valid scenario.' });
}

/** A faulty file is reported and makes the command fail, but does not hide the others. */
async function eachValid<T>(files: string[], read: (file: string) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (const file of files) {
    try {
      results.push(await read(file));
    } catch (error) {
      if (!(error instanceof InvalidFilesError)) throw error;
      console.error(error.message);
      process.exitCode = 2;
    }
  }
  return results;
}
