import type { Assistant, Config } from '../config/config.ts';
import { findAssistant, findWorkflow } from '../config/find.ts';
import { asSwitchboardError } from '../sdk/errors.ts';
import { suggest } from '../text/suggest.ts';
import { matchesWildcard } from '../text/wildcard.ts';
import { instantOf } from '../time/local-time.ts';
import { type Definition, dataKeysOf, fieldsOf } from '../workflow/definition/definition.ts';
import { checkValue } from '../workflow/machine/fields.ts';
import { WORKFLOW_TOOL_NAMES } from '../workflow/runner/model-tools.ts';
import type { Place } from '../yaml/place.ts';
import { InvalidFilesError, type Problem, warningsOrThrow } from '../yaml/problems.ts';
import { readScenario, type ScenarioFile } from './files.ts';
import type { WrittenScenario } from './schema.ts';

/** A scenario that has passed every check, with each name in it resolved. */
export interface Scenario extends Pick<WrittenScenario, 'start' | 'sender' | 'initial_data' | 'http' | 'steps'> {
  file: string;
  name: string;
  assistant: Assistant;
  /** Left out, the scenario only talks to the assistant. */
  definition?: Definition;
  now?: Date;
  warnings: Problem[];
}

export interface Overrides {
  workflowId?: string;
  assistantId?: string;
}

/** Reads a scenario and checks it against the config. Throws with every fault that it has. */
export async function loadScenario(file: string, config: Config, overrides: Overrides = {}): Promise<Scenario> {
  const { written, root, problems } = await readScenario(file);
  const subject = findSubject({ written, root }, config, overrides);
  if (!subject) throw new InvalidFilesError(problems);

  if (!subject.definition && Object.keys(written.initial_data).length > 0) {
    root.at('initial_data').error('There is no workflow to give this to', 'Add "workflow:" with its name.');
  }
  warnOfUnknownNames(written, subject.assistant, root);
  const now = written.now === undefined ? undefined : instantOf(written.now, subject.assistant.timezone);
  const clock = { now: now ?? new Date(), timezone: subject.assistant.timezone };
  if (subject.definition) await checkInitialData(written, subject.definition, clock, root.at('initial_data'));
  return { ...written, ...subject, file, now, warnings: warningsOrThrow(problems) };
}

function findSubject(
  { written, root }: Omit<ScenarioFile, 'problems'>,
  config: Config,
  overrides: Overrides,
): Pick<Scenario, 'assistant' | 'definition'> | undefined {
  const named = <T>(kind: 'workflow' | 'assistant', find: (config: Config, name: string) => T) => {
    const key = written[kind] === undefined ? (`${kind}_id` as const) : kind;
    const name = overrides[`${kind}Id`] ?? written[key];
    try {
      return { place: root.at(key), found: name === undefined ? undefined : find(config, name) };
    } catch (error) {
      const { message, hint = '' } = asSwitchboardError(error);
      return root.at(key).error(message, hint);
    }
  };
  const [workflow, assistant] = [named('workflow', findWorkflow), named('assistant', findAssistant)];
  if (!workflow || !assistant) return undefined;
  if (!workflow.found) return assistant.found ? { assistant: assistant.found } : root.at('workflow').missing();

  const { id } = workflow.found;
  const linked = (assistant.found ? [assistant.found] : [...config.assistants.values()]).flatMap((candidate) =>
    candidate.workflows.filter(([own]) => own.id === id).map((definition) => ({ assistant: candidate, definition })),
  );
  if (linked.length === 1) return linked[0];
  if (linked.length > 1) {
    const ids = linked.map((link) => link.assistant.id).join(', ');
    return workflow.place.error(`Several assistants have "${id}"`, `Add "assistant:" with one of: ${ids}.`);
  }
  return workflow.place.error(
    assistant.found ? `The assistant "${assistant.found.id}" does not have "${id}"` : `No assistant has "${id}"`,
    'List it under the assistant\'s "workflows" in the config.',
  );
}

async function checkInitialData(
  { initial_data: data }: WrittenScenario,
  definition: Definition,
  clock: { now: Date; timezone: string },
  place: Place,
): Promise<void> {
  const keys = dataKeysOf(definition);
  for (const [key, value] of Object.entries(data)) {
    const field = fieldsOf(definition).get(key);
    const checked = field && (await checkValue(field, value, clock));
    if (!keys.has(key)) {
      place.at(key).warn(`There is no field or data key "${key}"`, suggest(key, keys));
    } else if (checked && 'reason' in checked) {
      place.at(key).warn(`This ${checked.reason}`, 'Change it, or the run starts without it.');
    }
  }
}

/** Only warnings: a state that a change has removed is for the run to show, as a failure. */
function warnOfUnknownNames({ steps, initial_data }: WrittenScenario, assistant: Assistant, root: Place): void {
  const known = {
    state: new Set(assistant.workflows.flat().flatMap(({ states }) => Object.keys(states))),
    tool: new Set([...WORKFLOW_TOOL_NAMES, ...assistant.tools.keys()]),
  };
  const keys = new Set([...dataKeysOf(assistant.workflows.flat()), ...Object.keys(initial_data)]);
  for (const [index, { assert }] of steps.entries()) {
    for (const key of Object.keys(assert.data ?? {}).filter((key) => !keys.has(key))) {
      root.at('steps', index, 'assert', 'data', key).warn(`There is no field or data key "${key}"`, suggest(key, keys));
    }
    for (const key of ['state', 'state_not', 'state_visited', 'tools_called', 'tools_not_called'] as const) {
      const kind = key.startsWith('state') ? 'state' : 'tool';
      const isKnown = (name: string) => [...known[kind]].some((pattern) => matchesWildcard(pattern, name));
      for (const name of [assert[key] ?? []].flat().filter((name) => !isKnown(name))) {
        root.at('steps', index, 'assert', key).warn(`There is no ${kind} "${name}"`, suggest(name, known[kind]));
      }
    }
  }
}
