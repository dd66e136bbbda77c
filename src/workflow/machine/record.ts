import { isDeepStrictEqual } from 'node:util';
import type { Json } from '../../sdk/json.ts';
import { excerpt } from '../../text/clip.ts';
import { fieldsOf, requiredBy } from '../definition/definition.ts';
import { asText } from '../definition/template.ts';
import { isLocked, rewind } from './corrections.ts';
import { checkValue } from './fields.ts';
import { entryOf } from './run-state.ts';
import type { Step } from './step.ts';

/** A value as a model reports it. */
export interface HeardValue {
  key: string;
  value: Json;
  words?: string;
  source?: 'user_stated' | 'inferred';
}

/** Records what passes its checks. A changed answer takes the run back to the state that asked for it. */
export async function record(step: Step, values: HeardValue[]): Promise<void> {
  const corrected: string[] = [];
  for (const heard of values) {
    const hadValue = entryOf(step.run, heard.key) !== undefined;
    if ((await recordOne(step, heard)) && hadValue) corrected.push(heard.key);
  }
  if (corrected.length > 0) rewind(step, corrected);
}

/** Resolves to whether the data changed. */
async function recordOne(
  step: Step,
  { key, value: given, words, source = 'user_stated' }: HeardValue,
): Promise<boolean> {
  const reject = (reason: string) => {
    step.emit({ type: 'data_rejected', key, reason });
    return false;
  };
  const field = fieldsOf(step.definition).get(key);
  if (!field) return reject('There is no such field.');

  const said = words?.trim() || asText(given);
  const checked = await checkValue(field, given, step.world);
  if ('reason' in checked) return reject(`"${excerpt(said, 80)}" ${checked.reason}.`);

  const existing = entryOf(step.run, key);
  if (existing && isDeepStrictEqual(existing.value, checked.value)) return false;
  if (existing?.source === 'tool_result' || existing?.source === 'deterministic_operation') {
    return reject('That was settled by the workflow, and cannot be changed.');
  }
  if (isLocked(step, key)) return reject('That has already been acted on. To change it, cancel and start again.');
  // In an action the model hears tools, and not the person.
  const acting = step.state.type === 'action';
  if (acting && existing && !requiredBy(step.state).includes(key)) return reject('Only the person can change that.');

  step.emit({
    type: 'data_recorded',
    key,
    value: checked.value,
    words: excerpt(said, 500),
    source: acting ? 'inferred' : source,
  });
  return true;
}
