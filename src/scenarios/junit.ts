import { displayPath } from '../yaml/problems.ts';
import { hasFailed, type ScenarioResult, verdictOf } from './runner.ts';
import { describeChecks, describeStep } from './trace.ts';

/** XML 1.0 has no way to write most control characters, even as references. */
const asXml = (text: string) =>
  text
    .toWellFormed()
    .replace(/[^\P{Cc}\n\t]|[\ufffe\uffff]/gu, '')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

function element(name: string, attributes: Record<string, string | number>, content: string): string {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${asXml(String(value))}"`);
  return `<${name}${written.join('')}>${content}</${name}>`;
}

const lines = (elements: string[]) => `\n${elements.join('\n')}\n`;
const seconds = (ms: number) => (ms / 1000).toFixed(3);

/** One test case for each run of a scenario. */
export function toJUnit(results: ScenarioResult[]): string {
  const verdicts = results.map(verdictOf);
  const totals = {
    name: 'workflow-test',
    tests: results.length,
    failures: verdicts.filter((verdict) => verdict === 'failed').length,
    errors: verdicts.filter((verdict) => verdict === 'error').length,
    time: seconds(results.reduce((sum, { durationMs }) => sum + durationMs, 0)),
  };
  const suite = element('testsuite', totals, lines(results.map(testCase)));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', totals, lines([suite]))}\n`;
}

function testCase(result: ScenarioResult): string {
  const { name, file, steps, durationMs } = result;
  const trace = element('system-out', {}, asXml(steps.map((step) => describeStep(step, false)).join('\n')));
  const attributes = { name, classname: displayPath(file), file: displayPath(file), time: seconds(durationMs) };
  return element('testcase', attributes, lines([...faultOf(result), trace]));
}

function faultOf({ error, steps }: ScenarioResult): string[] {
  if (error !== undefined) return [element('error', { message: error.replace(/\n.*/s, '') }, asXml(error))];
  const failures = steps.filter(hasFailed).map((step) => {
    const failed = step.checks.filter(({ passed }) => !passed);
    return {
      summary: `Step ${step.number}: ${failed.map(({ assertion }) => assertion).join(', ')}`,
      details: [`Step ${step.number}`, ...describeChecks(step, failed)].join('\n'),
    };
  });
  const message = failures.map(({ summary }) => summary).join('; ');
  return message ? [element('failure', { message }, asXml(failures.map(({ details }) => details).join('\n')))] : [];
}
