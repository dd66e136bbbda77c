import { z } from 'zod';
import { nestsTooDeep } from '../sdk/json.ts';

// What several routes' schemas share. A handler gives a schema's input, and a client gets its output: `z.infer`.

export const byId = z.object({ id: z.string() });

/** A handler may give a Date. */
export const timestamp = z
  .union([z.string(), z.date().transform((date) => date.toISOString())])
  .pipe(z.iso.datetime({ offset: true }));

export const someText = z.string().regex(/\S/, 'Expected some text');

/** Goes ahead of a schema that would follow any nesting to its end. */
export const notTooDeep = z.unknown().refine((value) => !nestsTooDeep(value), 'This nests too deep');

export const listLimit = z.coerce.number().int().min(1).max(500).default(50);

export const listOffset = z.coerce.number().int().min(0).max(1_000_000).default(0);

export const acceptedAnswer = z.object({ status: z.literal('accepted') });

export const problem = z.object({
  file: z.string(),
  line: z.number().optional(),
  key: z.string().optional(),
  path: z
    .array(z.union([z.string(), z.number()]))
    .readonly()
    .optional(),
  message: z.string(),
  fix: z.string(),
  warning: z.boolean().optional(),
});

export const errorAnswer = z.object({
  error: z.object({
    code: z.string(),
    message: z.string(),
    problems: z.array(problem).readonly().optional().describe('With 422: what is wrong in a file, and where'),
  }),
});
