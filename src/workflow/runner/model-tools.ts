import { z } from 'zod';
import type { JsonObject } from '../../sdk/json.ts';
import type { ToolSchema } from '../../sdk/provider.ts';
import type { RunEvent } from '../machine/events.ts';
import type { HeardValue } from '../machine/record.ts';

/** The same for every workflow and state, so that the prompt's prefix never changes. The context names the fields. */
export const RECORD_DATA: ToolSchema = {
  name: 'record_data',
  description:
    'Record values that the person has given for the fields of the active workflow. Record all that they gave in one call, corrections included.',
  input_schema: {
    type: 'object',
    properties: {
      values: {
        type: 'array',
        minItems: 1,
        maxItems: 100,
        items: {
          type: 'object',
          properties: {
            key: { type: 'string', description: "A key from the workflow's fields." },
            value: {
              anyOf: [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }],
              description: 'A date is YYYY-MM-DD.',
            },
            words: { type: 'string', description: "The person's own words for it." },
            source: { type: 'string', enum: ['user_stated', 'inferred'] },
          },
          required: ['key', 'value'],
        },
      },
    },
    required: ['values'],
  },
};

export const WORKFLOW_TOOL_NAMES = [RECORD_DATA.name];

const recordInput = z.object({
  values: z.array(
    z.object({
      key: z.string(),
      value: z.json(),
      words: z.string().optional(),
      source: z.enum(['user_stated', 'inferred']).optional(),
    }),
  ),
});

/** The values of a call whose arguments have passed their schema. */
export const heardValues = (input: JsonObject): HeardValue[] => recordInput.parse(input).values;

export function rejectionsIn(events: RunEvent[]): { key: string; reason: string }[] {
  return events.flatMap((event) => (event.type === 'data_rejected' ? [{ key: event.key, reason: event.reason }] : []));
}

/** What the model is told of its `record_data` call. */
export function describeRecording(events: RunEvent[]): string {
  const recorded = events.flatMap((event) =>
    event.type === 'data_recorded' && event.words !== undefined ? [event.key] : [],
  );
  const refused = rejectionsIn(events).map(({ key, reason }) => `Not recorded, ${key}: ${reason}`);
  const outcome = recorded.length > 0 ? `Recorded ${recorded.join(', ')}.` : 'Nothing new was recorded.';
  return [outcome, ...refused].join('\n');
}
