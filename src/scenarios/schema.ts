import { z } from 'zod';
import { MAX_TEXT_LENGTH } from '../inbound/admission.ts';
import { instantOf } from '../time/local-time.ts';
import { matcherSchema } from '../workflow/definition/matchers.ts';
import { dataKey, exactlyOneOf } from '../workflow/definition/schema.ts';
import { closed, dictionary, duration, filled, flag, list, mapping, numeric, text } from '../yaml/shapes.ts';

export const MAX_STEPS = 1000;

const words = text.refine(
  (value) => value.trim() !== '',
  'This is empty, and so tests nothing. Fill it in, or remove it.',
);

/** Not a `mapping`, which would drop a key that has nothing after it: an assertion must never be skipped. */
const assertions = closed({
  state: words.optional(),
  state_not: filled(list(words)).optional(),
  state_visited: filled(list(words)).optional().describe('States that the run has been in'),
  workflow_status: z.enum(['active', 'completed', 'abandoned']).optional(),
  data: filled(dictionary(matcherSchema)).optional(),
  data_keys: filled(list(words)).optional(),
  tools_called: filled(list(words)).optional(),
  tools_not_called: filled(list(words)).optional(),
  response_contains: filled(list(words)).optional(),
  response_not_contains: filled(list(words)).optional(),
});

/** `true`, or the approver's comment. It is put out as the comment. */
const decision = text
  .refine((value) => flag.safeParse(value).data !== false, 'This decides nothing. Write true, or a comment.')
  .transform((value) => (flag.safeParse(value).data ? '' : value));

const step = mapping({
  description: text.optional(),
  message: text.pipe(z.string().max(MAX_TEXT_LENGTH)).optional().describe('What the person says'),
  advance: duration.optional().describe('Moves the clock on, such as by 2d'),
  approve: decision.optional(),
  reject: decision.optional(),
  webhook: mapping({ state: text.optional(), payload: z.json().default(null) }).optional(),
  assert: assertions.default({}),
}).check(exactlyOneOf('message', 'advance', 'approve', 'reject', 'webhook'));

const stub = mapping({
  method: text.transform((method) => method.toUpperCase()).optional(),
  url: text,
  status: numeric(z.int().min(200).max(599)).optional(),
  body: z.json().optional(),
  error: text.optional(),
  live: flag.optional(),
}).refine(
  ({ status, body, error, live }) =>
    [status ?? body, error, live || undefined].filter((one) => one !== undefined).length < 2,
  'A stub does one thing. Give an answer (status and body), or error, or live.',
);

const notBoth = (one: string, other: string) =>
  z.refine<object>((value) => !(one in value && other in value), {
    path: [other],
    error: `"${one}" says this already. Keep one of the two.`,
  });

export const scenarioSchema = mapping({
  name: text.optional(),
  description: text.optional(),
  workflow: text.optional(),
  workflow_id: text.optional(),
  assistant: text.optional(),
  assistant_id: text.optional(),
  start: z.enum(['first_message', 'trigger']).default('first_message'),
  now: text
    .refine(
      (iso) => instantOf(iso, 'UTC') && instantOf(iso.slice(0, 10), 'UTC')?.toISOString().startsWith(iso.slice(0, 10)),
      'This is not a date or a time. Write it like 2026-07-01, 2026-07-01T09:30 or 2026-07-01T09:30+01:00.',
    )
    .optional(),
  sender: mapping({ id: text.default('tester'), name: text.optional() }).prefault({}),
  initial_data: dictionary(z.json(), dataKey).default({}),
  http: list(stub).default([]).describe("Answers to the workflow's requests"),
  steps: list(step).refine(
    ({ length }) => length > 0 && length <= MAX_STEPS,
    `A scenario has from 1 to ${MAX_STEPS} steps. Add one, or split it.`,
  ),
}).check(notBoth('workflow', 'workflow_id'), notBoth('assistant', 'assistant_id'));

export type WrittenScenario = z.output<typeof scenarioSchema>;
export type ScenarioStep = z.output<typeof step>;
export type Assertions = z.output<typeof assertions>;
export type Stub = z.output<typeof stub>;
