import { z } from 'zod';
import { isRecord } from '../../sdk/json.ts';
import {
  closed,
  dictionary,
  duration,
  durationUpTo,
  filled,
  flag,
  identifier,
  list,
  mapping,
  matching,
  numeric,
  text,
  withoutBlanks,
} from '../../yaml/shapes.ts';
import { matcherSchema } from './matchers.ts';

// A run stores what this schema puts out, so a later version must still be able to run that.

export const dataKey = matching(
  /^[A-Za-z][A-Za-z0-9_]{0,63}$/,
  'This is not a valid key. Begin with a letter, and go on with letters, digits and "_".',
);

const given = (value: object, keys: string[]) =>
  Object.entries(value).filter(([key, item]) => keys.includes(key) && item !== undefined).length;

export const exactlyOneOf = (...keys: string[]) =>
  z.refine<object>((value) => given(value, keys) === 1, {
    error: `This needs exactly one of several keys. Give one of: ${keys.join(', ')}.`,
    when: ({ issues }) => issues.length === 0,
  });

const fieldType = z.enum(['text', 'number', 'boolean', 'date', 'email', 'phone', 'choice']);

const field = z
  .preprocess(
    (written) => (typeof written === 'string' ? { type: written } : withoutBlanks(written)),
    closed({
      type: fieldType.default('text'),
      ask: text.optional().describe('The question that asks for it'),
      description: text.optional(),
      options: list(text).optional(),
      min: numeric().optional(),
      max: numeric().optional(),
      pattern: text.optional(),
    }),
  )
  .meta({ shorthand: { enum: fieldType.options } });

/** Not a `mapping`, which would drop a guard that has nothing after it, and so let everything through. */
const guards = closed({
  all_required_answered: flag.optional(),
  data: filled(dictionary(matcherSchema)).optional(),
  tool_called: filled(list(text)).optional(),
  expression: text.optional().describe('JSONata that must hold'),
  llm: text.optional().describe('A yes-or-no question for the utility model'),
});

const address = mapping({ channel: text, address: text });

/** The keys of a request, here and in an HTTP tool. */
export const requestKeys = {
  method: z
    .preprocess((method) => String(method).toUpperCase(), z.enum(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']))
    .default('GET')
    .meta({ shorthand: { type: 'string', pattern: '[a-z]' } }),
  url: text,
  query: dictionary(text).optional(),
  headers: dictionary(text).optional(),
  json: z.json().optional(),
  form: dictionary(text).optional(),
  /** Statuses beside 2xx that count as an answer rather than an error. */
  accept: list(numeric(z.int().min(300).max(599))).default([]),
  timeout: durationUpTo(2).default(10_000),
};

const httpRequest = mapping({ ...requestKeys, save_as: dataKey.optional() });

const operation = mapping({
  set_data: mapping({ key: dataKey, expression: text.optional(), value: z.json().optional() })
    .check(exactlyOneOf('expression', 'value'))
    .optional(),
  http_request: httpRequest.optional(),
  call_tool: mapping({
    tool: text,
    arguments: dictionary(z.json()).default({}),
    save_as: dataKey.optional(),
  }).optional(),
  notify: mapping({ text, to: address.optional() }).optional(),
  hand_over: mapping({ reason: text }).optional(),
}).check(exactlyOneOf('set_data', 'http_request', 'call_tool', 'notify', 'hand_over'));

const anyState = { description: text.optional(), clear: list(dataKey).default([]), on_error: text.optional() };
const onward = { ...anyState, transitions: list(mapping({ to: text, when: guards.default({}) })).default([]) };
const canTimeOut = { timeout: mapping({ after: duration, to: text }).optional() };
const withModel = {
  instructions: text.optional(),
  tools: list(text).default([]),
  /** Data key to the tool whose result is saved there. */
  results: dictionary(text, dataKey).default({}),
  requires: list(dataKey).default([]).describe('The fields to gather here'),
};

const state = z.preprocess(
  (written) => {
    const keys = withoutBlanks(written);
    return isRecord(keys) ? { type: 'conversation', ...keys } : keys;
  },
  z.discriminatedUnion('type', [
    closed({ type: z.literal('conversation'), ...withModel, ...onward, ...canTimeOut }).meta({ required: [] }),
    closed({ type: z.literal('action'), ...withModel, ...onward, instructions: text, save_as: dataKey.optional() }),
    closed({ type: z.literal('logic'), ...onward, operations: list(operation).default([]) }),
    closed({
      type: z.literal('output'),
      ...onward,
      text,
      to: address.optional(),
      webhook: mapping({ url: text, headers: dictionary(text).optional() }).optional(),
    }),
    closed({
      type: z.literal('approval'),
      ...anyState,
      ...canTimeOut,
      approver: address,
      text,
      on_approved: text,
      on_rejected: text,
      save_as: dataKey.optional(),
    }),
    closed({
      type: z.literal('wait'),
      ...onward,
      ...canTimeOut,
      for: duration.optional(),
      until: text.optional(),
      webhook: z.literal(true).optional(),
      save_as: dataKey.optional(),
    }).check(exactlyOneOf('for', 'until', 'webhook')),
    closed({ type: z.literal('subworkflow'), ...onward, workflow: text }),
  ]),
);

export const workflowSchema = mapping({
  id: identifier.optional(),
  name: text,
  description: text.optional(),
  triggers: list(text).default([]).describe('Examples of phrases that start it'),
  fields: dictionary(field, dataKey).default({}).describe('What is gathered from the person'),
  states: dictionary(state).refine(
    (states) => Object.keys(states).length > 0,
    'A workflow needs states. Add at least one.',
  ),
});

export type Workflow = z.output<typeof workflowSchema> & { id: string; entry: string };
export type FieldDefinition = z.output<typeof field>;
export type Guards = z.output<typeof guards>;
export type Address = z.output<typeof address>;
export type HttpRequest = z.output<typeof httpRequest>;
export type Operation = z.output<typeof operation>;
export type State = z.output<typeof state>;
export type StateOf<Type extends State['type']> = Extract<State, { type: Type }>;
