import { describeError } from '../../sdk/errors.ts';
import { isRecord } from '../../sdk/json.ts';
import { suggest } from '../../text/suggest.ts';
import type { Place } from '../../yaml/place.ts';
import { definitionOf, fieldsOf, keysWrittenBy, operationsOf, requiredBy, toolsAddedBy } from './definition.ts';
import { keysReadBy } from './expression.ts';
import type { FieldDefinition, State, Workflow } from './schema.ts';
import { parseTemplate } from './template.ts';

interface Names {
  keys: Set<string>;
  fields: Map<string, FieldDefinition>;
  tools: readonly string[];
}

/** Checks all that a workflow names: its fields, data keys and tools, and its expressions. */
export function checkNames(
  workflow: Workflow,
  all: ReadonlyMap<string, Workflow>,
  tools: readonly string[],
  root: Place,
): void {
  // Callers and the workflows that they call share their data.
  const family = [...all.values()]
    .map((other) => definitionOf(other, all))
    .filter((definition) => definition.includes(workflow))
    .flat();
  const fields = fieldsOf(family);
  const written = family.flatMap(({ states }) => Object.values(states).flatMap(keysWrittenBy));
  const names = { fields, tools, keys: new Set([...fields.keys(), ...written]) };

  for (const [key, field] of Object.entries(workflow.fields)) {
    checkField(field, root.at('fields', key));
    const rival = family.find((other) => Object.hasOwn(other.fields, key) && other.fields[key]?.type !== field.type);
    if (rival)
      root
        .at('fields', key)
        .error(`"${rival.id}" shares this run's data, and gives this key another type`, 'Rename one of the two.');
  }
  for (const [name, state] of Object.entries(workflow.states)) checkState(state, names, root.at('states', name));
}

function checkField(field: FieldDefinition, place: Place): void {
  if (field.type === 'choice' && !field.options?.length) place.at('options').missing('A choice needs a list of them.');
  const belongsTo = { options: 'choice', min: 'number', max: 'number', pattern: 'text' };
  for (const [key, type] of Object.entries(belongsTo)) {
    if (key in field && field.type !== type)
      place.at(key).error(`Only a ${type} field takes this`, `Remove it, or set "type: ${type}".`);
  }
  try {
    new RegExp(field.pattern ?? '');
  } catch (error) {
    place.at('pattern').error(describeError(error), 'Check its brackets and backslashes.');
  }
}

function checkState(state: State, names: Names, place: Place): void {
  const checkKey = (key: string, at: Place) => checkKnown('field or data key', key, names.keys, at);
  const checkTool = (tool: string, at: Place) => checkKnown('tool', tool, names.tools, at);

  for (const [index, key] of requiredBy(state).entries())
    checkKnown('field', key, names.fields.keys(), place.at('requires', index));
  for (const [index, key] of state.clear.entries()) checkKey(key, place.at('clear', index));
  for (const [index, tool] of toolsAddedBy(state).entries()) checkTool(tool, place.at('tools', index));
  for (const [key, tool] of Object.entries('results' in state ? state.results : {}))
    checkTool(tool, place.at('results', key));

  for (const [key, template] of Object.entries(state)) {
    if (['instructions', 'text', 'to', 'webhook', 'approver'].includes(key))
      checkTemplates(template, names, place.at(key));
  }
  if (state.type === 'wait') checkExpression(state.until, names, place.at('until'));
  if (state.type === 'output' && state.to && state.webhook) {
    place.at('webhook').error('An output goes to one place', 'Keep "to" or "webhook", and add a state for the other.');
  }

  for (const [index, { set_data, ...others }] of operationsOf(state).entries()) {
    const at = place.at('operations', index);
    checkExpression(set_data?.expression, names, at.at('set_data', 'expression'));
    checkTemplates(set_data?.value, names, at.at('set_data', 'value'));
    checkTemplates(others, names, at);
    if (others.call_tool) checkTool(others.call_tool.tool, at.at('call_tool', 'tool'));
    const request = others.http_request;
    const bodies = [request?.json, request?.form].filter((body) => body !== undefined).length;
    if (request && bodies > (['GET', 'HEAD'].includes(request.method) ? 0 : 1)) {
      at.at('http_request').error(
        'This request cannot have such a body',
        'Give one of json and form, with a method such as POST.',
      );
    }
  }

  for (const [index, { when }] of ('transitions' in state ? state.transitions : []).entries()) {
    const at = place.at('transitions', index, 'when');
    for (const key of Object.keys(when.data ?? {})) checkKey(key, at.at('data', key));
    for (const tool of when.tool_called ?? []) checkTool(tool, at.at('tool_called'));
    checkExpression(when.expression, names, at.at('expression'));
  }
}

function checkKnown(kind: string, name: string, known: Iterable<string>, place: Place): void {
  const names = [...known];
  const whenNone = kind === 'tool' ? 'Add a plugin that has it.' : 'Declare it under "fields".';
  if (!names.includes(name)) place.error(`There is no ${kind} "${name}"`, suggest(name, names, whenNone));
}

function checkExpression(source: string | undefined, names: Names, place: Place): void {
  if (source === undefined) return;
  try {
    for (const key of keysReadBy(source)) checkKnown('field or data key', key, names.keys, place);
  } catch (error) {
    place.error(
      `This is not a valid expression: ${describeError(error)}`,
      'Expressions are JSONata: see docs/workflows.md.',
    );
  }
}

function checkTemplates(value: unknown, names: Names, place: Place): void {
  if (isRecord(value) || Array.isArray(value)) {
    for (const [key, item] of Object.entries(value)) checkTemplates(item, names, place.at(key));
  }
  if (typeof value !== 'string') return;
  try {
    for (const piece of parseTemplate(value))
      if ('expression' in piece) checkExpression(piece.expression, names, place);
  } catch (error) {
    place.error(describeError(error), 'Close it.');
  }
}
