import { isRecord, type ObjectSchema } from '../sdk/json.ts';
import type { ConfigSchema, Field, FieldMap, Settings } from '../sdk/settings.ts';

const isJsonSchema = (schema: ConfigSchema): schema is ObjectSchema => schema.type === 'object';

export function schemaOfFields(fields: FieldMap): ObjectSchema {
  const entries = Object.entries(fields);
  return {
    type: 'object',
    properties: Object.fromEntries(entries.map(([key, field]) => [key, schemaOfField(field)])),
    required: entries.filter(([, field]) => field.required).map(([key]) => key),
    additionalProperties: false,
  };
}

export function jsonSchemaOf(schema: ConfigSchema = {}): ObjectSchema {
  return isJsonSchema(schema) ? schema : schemaOfFields(schema);
}

function schemaOfField({ type, fields, options, format, minimum, maximum, ...field }: Field): object {
  const notes = {
    title: field.label,
    examples: field.placeholder ? [field.placeholder] : undefined,
    default: field.default,
    description: field.helpText,
    writeOnly: field.secret,
  };
  if (type === 'list') return { ...notes, type: 'array', items: { type: 'string' } };
  if (fields) return { ...notes, ...schemaOfFields(fields) };
  return { ...notes, type, enum: options, format, minimum, maximum };
}

/** The same schema, but for one setting that may now be left out. */
export function withOptional(key: string, schema: ConfigSchema = {}): ConfigSchema {
  const { required, ...rest } = jsonSchemaOf(schema);
  return { ...rest, required: Array.isArray(required) ? required.filter((other) => other !== key) : [] };
}

export interface SettingFacts {
  key: string;
  type: string;
  required: boolean;
  /** As it is set, or else its default. A secret's is never given. */
  value: string | null;
  help: string;
}

/** Each setting of a schema, nested ones under dotted keys. */
export function describeSettings(schema: ConfigSchema = {}, settings: Settings = {}): SettingFacts[] {
  const walk = ({ properties, required }: Record<string, unknown>, values: unknown, prefix: string): SettingFacts[] =>
    Object.entries(isRecord(properties) ? properties : {}).flatMap(([key, property]) => {
      if (!isRecord(property)) return [];
      const value = (isRecord(values) ? values[key] : undefined) ?? property.default;
      if (property.properties && !property.writeOnly) return walk(property, value, `${prefix}${key}.`);
      const isSecret = JSON.stringify(property).includes('"writeOnly":true');
      const shown = value === undefined ? null : isSecret ? '[secret]' : JSON.stringify(value);
      return [
        {
          key: prefix + key,
          type: String(property.type ?? 'any'),
          required: Array.isArray(required) && required.includes(key),
          value: shown,
          help: String(property.description ?? ''),
        },
      ];
    });
  return walk(jsonSchemaOf(schema), settings, '');
}

/** The keys, at any depth, of the settings that a schema marks as secret. */
export function secretKeysOf(schema: ConfigSchema = {}): string[] {
  const walk = (part: unknown): string[] => {
    if (!isRecord(part)) return [];
    const properties = Object.entries(isRecord(part.properties) ? part.properties : {});
    const own = properties.flatMap(([key, property]) =>
      isRecord(property) && property.writeOnly ? [key] : walk(property),
    );
    return [...own, ...walk(part.items)];
  };
  return walk(jsonSchemaOf(schema));
}
