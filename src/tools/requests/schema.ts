import { z } from 'zod';
import { requestKeys } from '../../workflow/definition/schema.ts';
import { closed, dictionary, flag, list, mapping, numeric, text, withoutBlanks } from '../../yaml/shapes.ts';

export const parameterSchema = z.preprocess(
  (written) => (typeof written === 'string' ? { type: written } : withoutBlanks(written)),
  closed({
    type: z.enum(['string', 'integer', 'number', 'boolean', 'list']).default('string'),
    description: text.optional(),
    required: flag.optional(),
    default: z.json().optional(),
    options: list(text).optional(),
    minimum: numeric().optional(),
    maximum: numeric().optional(),
  }),
);

export const httpToolSchema = mapping({
  description: text,
  /** A JSON Schema, or a map of parameters. */
  parameters: dictionary(z.unknown()).default({}),
  ...requestKeys,
  result: text.optional(),
  confirm: flag.default(false),
});

export type WrittenHttpTool = z.output<typeof httpToolSchema>;

/** Whether a path in the config leads into what an HTTP tool sends. */
export const isInToolRequest = ([section, , key]: readonly unknown[]): boolean =>
  section === 'http_tools' && ['url', 'query', 'headers', 'json', 'form'].includes(String(key));
