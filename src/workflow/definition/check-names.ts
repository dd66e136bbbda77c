import { z } from 'zod';
import { describeError } from '../../sdk/errors.ts';
import { closest, suggest } from '../../text/suggest.ts';
import { matchesWildcard } from '../../text/wildcard.ts';
import type { Place } from '../../yaml/place.ts';
import { flag, numeric } from '../../yaml/shapes.ts';
import { checkAsking } from './check-asking.ts';
import {
  dataKeysOf,
  definitionOf,
  fieldsOf,
  operationsOf,
  requiredBy,
  toolsAddedBy,
  webhookWaitsIn,
} from './definition.ts';
import { freeVariablesOf, keysReadBy, textsPassedTo, VARIABLES } from './expression-names.ts';
import type { Matcher } from './matchers.ts';
import type { FieldDefinition, HttpRequest, State, Workflow } from './schema.ts';
import { expressionsIn, type Source, sourcesOf, templates } from './state-expressions.ts';

const SEE_DOCS = 'Expressions are JSONata: see docs/workflows.md.';

const FROM_JAVASCRIPT = { '!==': '!=', '===': '=', '==': '=', '&&': 'and', '||': 'or' };

/** What a field of each type holds. */
const FORMS: Partial<Record<FieldDefinition['type'], { schema: z.ZodType; fix: string }>> = {
  number: { schema: numeric(), fix: 'Give a number, or a matcher such as { greater_than: 5 }.' },
  boolean: { schema: flag, fix: 'Write true or false.' },
  date: { schema: z.iso.date(), fix: 'Give a date like 2026-07-01, or compare with $today in an expression.' },
};

interface Names {
  keys: Set<string>;
  fields: Map<string, FieldDefinition>;
  /** An MCP server's tools are known only as a pattern. */
  tools: readonly string[];
  webhookWaits: string[];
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
  const names = { fields, tools, keys: dataKeysOf(family), webhookWaits: webhookWaitsIn(family) };

  for (const [key, field] of Object.entries(workflow.fields)) {
    checkField(field, root.at('fields', key));
    for (const source of templates(field.ask, ['fields', key, 'ask']))
      checkSource(source, names, root.at(...source.path));
    const rival = family.find((other) => Object.hasOwn(other.fields, key) && other.fields[key]?.type !== field.type);
    if (rival) {
      root
        .at('fields', key)
        .error(`"${rival.id}" shares this run's data, and gives this key another type`, 'Rename one of the two.');
    }
  }
  for (const [name, state] of Object.entries(workflow.states)) checkState(state, names, root.at('states', name));
  checkAsking(workflow, family, root);
}

function checkField(field: FieldDefinition, place: Place): void {
  if (field.type === 'choice' && !field.options?.length) place.at('options').missing('A choice needs a list of them.');
  const belongsTo = { options: 'choice', min: 'number', max: 'number', pattern: 'text' };
  for (const [key, type] of Object.entries(belongsTo)) {
    if (key in field && field.type !== type) {
      place.at(key).error(`Only a ${type} field takes this`, `Remove it, or set "type: ${type}".`);
    }
  }
  if (field.min !== undefined && field.max !== undefined && field.min > field.max) {
    place.at('min').error('This is more than "max", so no answer would do', 'Change one of the two.');
  }
  try {
    new RegExp(field.pattern ?? '');
  } catch (error) {
    place.at('pattern').error(describeError(error), 'Check its brackets and backslashes.');
  }
}

function checkState(state: State, names: Names, place: Place): void {
  const checkKey = (key: string, at: Place) => checkKnown('field or data key', key, names.keys, at);
  const checkTools = (pattern: string, at: Place) => {
    if (!names.tools.some((known) => matchesWildcard(known, pattern))) checkKnown('tool', pattern, names.tools, at);
  };
  const checkTool = (tool: string, at: Place) =>
    tool.includes('*') ? at.error('This must name one tool', 'Write its name without "*".') : checkTools(tool, at);

  for (const [index, key] of requiredBy(state).entries()) {
    checkKnown('field', key, names.fields.keys(), place.at('requires', index));
  }
  for (const [index, key] of state.clear.entries()) checkKey(key, place.at('clear', index));
  for (const [index, tool] of toolsAddedBy(state).entries()) checkTools(tool, place.at('tools', index));
  for (const [key, tool] of Object.entries('results' in state ? state.results : {})) {
    checkTool(tool, place.at('results', key));
  }

  for (const source of sourcesOf(state)) checkSource(source, names, place.at(...source.path));
  if (state.type === 'output' && state.webhook) checkUrl(state.webhook.url, place.at('webhook', 'url'));
  if (state.type === 'output' && state.to && state.webhook) {
    place.at('webhook').error('An output goes to one place', 'Keep "to" or "webhook", and add a state for the other.');
  }

  for (const [index, { call_tool, http_request: request }] of operationsOf(state).entries()) {
    const at = place.at('operations', index);
    if (call_tool) checkTool(call_tool.tool, at.at('call_tool', 'tool'));
    if (request) checkBody(request, at.at('http_request'));
    if (request) checkUrl(request.url, at.at('http_request', 'url'));
  }

  for (const [index, { when }] of ('transitions' in state ? state.transitions : []).entries()) {
    const at = place.at('transitions', index, 'when');
    for (const [key, matcher] of Object.entries(when.data ?? {})) {
      checkKey(key, at.at('data', key));
      checkEquals(matcher, names.fields.get(key), at.at('data', key));
    }
    for (const tool of when.tool_called ?? []) checkTool(tool, at.at('tool_called'));
  }
}

export function checkBody({ method, json, form }: HttpRequest, place: Place): void {
  const bodies = [json, form].filter((body) => body !== undefined).length;
  if (bodies > (['GET', 'HEAD'].includes(method) ? 0 : 1)) {
    place.error('This request cannot have such a body', 'Give one of json and form, with a method such as POST.');
  }
}

function checkUrl(url: string, place: Place): void {
  if (!/^(?:https?:\/\/|\$\{)/i.test(url)) {
    place.error(
      'This is not a web address',
      'Begin it with https://, http:// or a variable. A {{ value }} is only ever a part.',
    );
  }
}

function checkKnown(kind: string, name: string, known: Iterable<string>, place: Place): void {
  const names = [...new Set(known)];
  const whenNone = kind === 'tool' ? 'Add a plugin that has it.' : 'Declare it under "fields".';
  if (!names.includes(name)) place.error(`There is no ${kind} "${name}"`, suggest(name, names, whenNone));
}

function checkEquals({ equals }: Matcher, field: FieldDefinition | undefined, place: Place): void {
  if (!field || equals === undefined) return;
  if (field.options) checkKnown('option', String(equals), field.options, place);
  const form = FORMS[field.type];
  if (form && !form.schema.safeParse(equals).success) {
    place.error(`A ${field.type} field never equals ${JSON.stringify(equals)}`, form.fix);
  }
}

function checkSource(source: Source, names: Names, place: Place): void {
  try {
    for (const expression of expressionsIn(source)) checkExpression(expression, names, place);
  } catch (error) {
    place.error(`This is not a valid expression: ${describeError(error)}`, fixForSyntax(source.text));
  }
}

function fixForSyntax(text: string): string {
  const [wrong, right] = Object.entries(FROM_JAVASCRIPT).find(([operator]) => text.includes(operator)) ?? [];
  return wrong ? `Write "${right}" for "${wrong}". ${SEE_DOCS}` : SEE_DOCS;
}

function checkExpression(expression: string, { keys, webhookWaits }: Names, place: Place): void {
  for (const key of keysReadBy(expression)) checkKnown('field or data key', key, keys, place);
  for (const name of freeVariablesOf(expression).filter((name) => !VARIABLES.includes(name))) {
    const meant = closest(name, VARIABLES);
    const fix = keys.has(name) ? `Write ${name} without the "$".` : meant && `Did you mean $${meant}?`;
    place.error(`There is no function or variable $${name}`, fix ?? SEE_DOCS);
  }
  for (const name of textsPassedTo('callback_url', expression).filter((name) => !webhookWaits.includes(name))) {
    place.error(
      `No state "${name}" waits for a webhook`,
      suggest(name, new Set(webhookWaits), 'Add a wait state with "webhook: true".'),
    );
  }
}
