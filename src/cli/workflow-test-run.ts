import { findAssistant, findWorkflow } from '../config/find.ts';
import { loadStorageConfig } from '../config/storage.ts';
import { createLog } from '../log/logger.ts';
import { describeCoverage } from '../scenarios/coverage.ts';
import { findScenarios } from '../scenarios/files.ts';
import { toJUnit } from '../scenarios/junit.ts';
import { loadScenario, type Overrides, type Scenario } from '../scenarios/load.ts';
import { eventsOf } from '../scenarios/observation.ts';
import { type Runner, type ScenarioResult, startRunner, type Verdict, verdictOf } from '../scenarios/runner.ts';
import { describeStep, indented } from '../scenarios/trace.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { printable } from '../text/clip.ts';
import { writeTextFile } from '../text/write-file.ts';
import { displayPath, formatProblem, InvalidFilesError } from '../yaml/problems.ts';
import { type Invocation, printWarnings, stopSignal } from './invocation.ts';
import { counted } from './listing.ts';
import { assertReplaceable, openingMatches } from './replaceable.ts';

const MAX_REPEATS = 1000;
const EXIT_CODES: Record<Verdict, number> = { passed: 0, failed: 1, error: 2 };

interface Options extends Overrides {
  verbose?: boolean;
  keep?: boolean;
  stopOnFailure?: boolean;
  record?: boolean;
  replay?: boolean;
  repeat?: string;
  coverage?: boolean;
  junit?: string;
}

interface Session extends Options {
  runner: Runner;
  times: number;
  print(text: string): void;
  /** Whether to run nothing more after this result. */
  endsWith(result: ScenarioResult): boolean;
}

export async function run(invocation: Invocation, paths: string[], options: Options): Promise<void> {
  const { mask } = invocation;
  const times = Number(options.repeat ?? 1);
  if (!Number.isInteger(times) || times < 1 || times > MAX_REPEATS) {
    throw new SwitchboardError('invalid_request', `--repeat takes a whole number from 1 to ${MAX_REPEATS}`);
  }
  if (options.junit !== undefined) await assertReplaceable(options.junit, 'JUnit report', openingMatches(/<testsuite/));
  const files = findScenarios(paths, invocation.configFile);
  // A replay lets variables be unset, but not those that say where the store is.
  if (options.replay) await loadStorageConfig(invocation.configFile, invocation);

  const signal = stopSignal('The run was interrupted');
  const mode = options.record ? 'record' : options.replay ? 'replay' : 'live';
  const runner = await startRunner({ ...invocation, ...options, mode, signal, log: await createLog(mask, 'silent') });
  const print = (text: string) => console.log(printable(mask.apply(text)));
  const endsWith = (result: ScenarioResult) =>
    signal.aborted || (options.stopOnFailure === true && verdictOf(result) !== 'passed');

  const results: ScenarioResult[] = [];
  try {
    printWarnings(runner.config);
    if (options.workflowId !== undefined) findWorkflow(runner.config, options.workflowId);
    if (options.assistantId !== undefined) findAssistant(runner.config, options.assistantId);
    for (const file of files) {
      results.push(...(await runFile(file, { ...options, runner, times, print, endsWith })));
      if (results.some(endsWith)) break;
    }
  } finally {
    await runner.stop();
  }

  const events = results.flatMap(({ steps }) => steps.flatMap(({ seen }) => eventsOf(seen)));
  if (options.coverage) print(`${describeCoverage(runner.config.workflows.values(), events)}\n`);
  const notRun = files.length * times - results.length;
  print(summaryOf(results, signal.aborted || options.stopOnFailure ? notRun : 0));
  if (options.junit !== undefined) await writeTextFile(options.junit, mask.apply(toJUnit(results)));
  process.exitCode = signal.aborted
    ? 2
    : results.reduce((worst, one) => Math.max(worst, EXIT_CODES[verdictOf(one)]), 0);
}

async function runFile(file: string, session: Session): Promise<ScenarioResult[]> {
  const { runner, times, print, verbose = false } = session;
  let scenario: Scenario;
  try {
    scenario = await loadScenario(file, runner.config, session);
  } catch (error) {
    if (!(error instanceof InvalidFilesError)) throw error;
    console.error(`${error.message}\n`);
    return [{ file, name: displayPath(file), steps: [], error: error.message, durationMs: 0 }];
  }
  print(`${scenario.name} (${displayPath(file)})`);
  for (const warning of scenario.warnings) console.error(formatProblem(warning));

  const results: ScenarioResult[] = [];
  while (results.length < times && !results.some(session.endsWith)) {
    // The first run is shown as it goes, and a later one only if it has something to explain.
    const isFirst = results.length === 0;
    const result = await runner.run(scenario, (step) => isFirst && print(describeStep(step, verbose)));
    if (!isFirst && verdictOf(result) !== 'passed') for (const step of result.steps) print(describeStep(step, verbose));
    results.push(result);
    print(outcomeOf(result, times > 1 ? `Run ${results.length}: ` : ''));
  }
  const passed = results.filter((result) => verdictOf(result) === 'passed').length;
  if (times > 1) print(`  Pass rate: ${passed}/${results.length} (${Math.floor((100 * passed) / results.length)}%)`);
  print('');
  return results;
}

function outcomeOf(result: ScenarioResult, label: string): string {
  const { error, keptConversation, recordedTo } = result;
  return [
    `${label}${verdictOf(result).toUpperCase()}${error === undefined ? '' : `: ${indented(error, 4)}`}`,
    keptConversation && `Kept as conversation ${keptConversation}`,
    recordedTo && `Recorded to ${displayPath(recordedTo)}`,
  ]
    .flatMap((line) => (line ? `  ${line}` : []))
    .join('\n');
}

function summaryOf(results: ScenarioResult[], notRun: number): string {
  const withVerdict = (verdict: Verdict) => results.filter((result) => verdictOf(result) === verdict);
  const [passed, failed, errors] = [withVerdict('passed'), withVerdict('failed'), withVerdict('error')];
  const culprits = [...failed, ...errors].map(
    (result) => `${verdictOf(result).toUpperCase()} ${displayPath(result.file)}`,
  );
  const counts = `${passed.length} passed, ${failed.length} failed, ${counted(errors.length, 'error')}`;
  return [...new Set(culprits), `${counts}${notRun > 0 ? `, ${notRun} not run` : ''}.`].join('\n');
}
