import { z } from 'zod';
import { isRecord } from '../sdk/json.ts';

export type JsonSchema = Record<string, unknown>;

const textLike = (pattern: string) => ({ type: 'string', pattern });
const REFERENCE = textLike('\\$\\{.+\\}');
const NUMBER = textLike('^\\s*[-+]?[\\d.]+\\s*$');
const SWITCH = textLike('^([Tt]rue|TRUE|[Ff]alse|FALSE|[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$');

export const strictSchemaOf = (schema: z.ZodType): JsonSchema =>
  z.toJSONSchema(schema, { target: 'draft-7', io: 'input' });

const mapValues = (entries: JsonSchema, change: (value: unknown, key: string) => unknown) =>
  Object.fromEntries(Object.entries(entries).map(([key, value]) => [key, change(value, key)]));

/**
 * Widens a schema to all that the loaders take, since an editor must never mark a file that works: references, the
 * forms of yaml/shapes.ts, and whatever a zod schema gives as its `shorthand`. Unknown keys stay wrong.
 */
export function loosen(schema: JsonSchema): JsonSchema {
  const { $schema, definitions, description, shorthand, ...strict } = schema;
  const own = withLooseParts(strict);
  const others = [...otherForms(own), ...(isRecord(shorthand) ? [shorthand] : [])];
  return { $schema, description, ...(others.length > 0 ? { anyOf: [own, ...others] } : own), definitions };
}

const loosenPart = (part: unknown) => (isRecord(part) ? loosen(part) : part);

function withLooseParts({ oneOf, ...schema }: JsonSchema): JsonSchema {
  const { type, properties, required } = schema;
  const loose = { ...schema };
  // A key that may be left out may also be left blank.
  const mayBeBlank = (key: string) => !(Array.isArray(required) && required.includes(key));
  if (isRecord(properties)) {
    loose.properties = mapValues(properties, (part, key) =>
      isRecord(part) && mayBeBlank(key) ? orBlank(loosen(part)) : loosenPart(part),
    );
  }
  for (const key of ['items', 'additionalProperties']) loose[key] = loosenPart(schema[key]);
  // Once they are widened, the choices may overlap.
  const choices = oneOf ?? schema.anyOf;
  if (Array.isArray(choices)) loose.anyOf = choices.map(loosenPart);
  if (type === 'string' && !isConstrained(schema)) loose.type = ['string', 'number', 'boolean'];
  if (type === 'object' && !(Array.isArray(required) && required.length > 0)) loose.type = ['object', 'null'];
  return loose;
}

const isConstrained = (schema: JsonSchema) =>
  ['enum', 'const', 'pattern', 'format', 'minLength'].some((key) => schema[key] !== undefined);

function otherForms(schema: JsonSchema): unknown[] {
  const { type, items } = schema;
  if (type === 'array') return items ? [items] : [];
  if (type === 'number' || type === 'integer') return [NUMBER, REFERENCE];
  if (type === 'boolean') return [SWITCH, REFERENCE];
  return type === 'string' ? [REFERENCE] : [];
}

function orBlank({ description, ...schema }: JsonSchema): JsonSchema {
  if (Array.isArray(schema.anyOf)) return { description, ...schema, anyOf: [...schema.anyOf, { type: 'null' }] };
  return { description, ...schema, type: schema.type && [...new Set([schema.type, 'null'].flat())] };
}
