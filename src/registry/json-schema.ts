import { Ajv, type ValidateFunction } from 'ajv';
import type { ObjectSchema } from '../sdk/json.ts';

// Schemas come from plugins, so keywords and formats that we do not know are let be.
const lenient = { allErrors: true, strict: false, validateSchema: false, logger: false, addUsedSchema: false } as const;

const forSettings = new Ajv({
  ...lenient,
  verbose: true,
  useDefaults: true,
  coerceTypes: 'array',
  formats: { url: (value: string) => /^https?:\/\//.test(value) && URL.canParse(value) },
});

const forInput = new Ajv({ ...lenient, useDefaults: true });

/** Checks settings, and in place fills in defaults and turns text into the type that is wanted. */
export const compileSettingsSchema = (schema: ObjectSchema): ValidateFunction => forSettings.compile(schema);

/** Checks a tool's arguments. Compiling the same schema again costs nothing. */
export const compileInputSchema = (schema: ObjectSchema): ValidateFunction => forInput.compile(schema);
