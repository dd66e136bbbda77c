import { describeError } from '../../sdk/errors.ts';
import { excerpt } from '../../text/clip.ts';
import { evaluate } from '../definition/expression.ts';
import { match, type Verdict } from '../definition/matchers.ts';
import type { Guards } from '../definition/schema.ts';
import type { GuardResult } from './events.ts';
import { entryOf } from './run-state.ts';
import type { Step } from './step.ts';

type Check = [guard: keyof Guards, run: () => Verdict | Promise<Verdict>];

/** Evaluates one transition's guards. A model is asked only once all the others have passed. */
export async function evaluateGuards(step: Step, to: string, when: Guards): Promise<GuardResult[]> {
  const results: GuardResult[] = [];
  for (const [guard, run] of checksOf(step, when)) {
    if (guard === 'llm' && results.some(({ passed }) => !passed)) break;
    const result = { to, guard, ...(await failClosed(run)) };
    step.emit({ type: 'guard_evaluation', ...result });
    results.push(result);
  }
  return results;
}

async function failClosed(run: Check[1]): Promise<Verdict> {
  try {
    return await run();
  } catch (error) {
    return { passed: false, reason: `could not be evaluated: ${describeError(error)}` };
  }
}

function checksOf(
  step: Step,
  { all_required_answered, data = {}, tool_called = [], expression, llm }: Guards,
): Check[] {
  const checks: Check[] = [];
  if (all_required_answered !== undefined) {
    checks.push(['all_required_answered', () => answered(step.missing, all_required_answered)]);
  }
  for (const [key, matcher] of Object.entries(data)) {
    checks.push(['data', () => match(key, entryOf(step.run, key), matcher)]);
  }
  for (const tool of tool_called) checks.push(['tool_called', () => called(tool, step.run.visit.toolsCalled)]);
  if (expression !== undefined) checks.push(['expression', () => holds(expression, step)]);
  if (llm !== undefined) checks.push(['llm', () => step.world.judge(llm, step.scope.values)]);
  return checks;
}

function answered(missing: string[], wanted: boolean): Verdict {
  const complete = missing.length === 0;
  return {
    passed: complete === wanted,
    reason: complete ? 'all required fields are answered' : `missing ${missing.join(', ')}`,
  };
}

function called(tool: string, toolsCalled: string[]): Verdict {
  const passed = toolsCalled.includes(tool);
  return { passed, reason: `${tool} has ${passed ? '' : 'not '}run without error in this state` };
}

async function holds(expression: string, step: Step): Promise<Verdict> {
  const result = await evaluate(expression, step.scope);
  const passed = (await evaluate('$boolean(result)', { ...step.scope, values: { result: result ?? null } })) === true;
  return {
    passed,
    reason: `${expression} gave ${result === undefined ? 'nothing' : excerpt(JSON.stringify(result), 200)}`,
  };
}
