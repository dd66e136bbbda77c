import type { ErrorObject, ValidateFunction } from 'ajv';
import type { SecretMask } from '../log/secret-mask.ts';
import { isRecord, type ObjectSchema } from '../sdk/json.ts';
import type { Manifest } from '../sdk/manifest.ts';
import type { ConfigSchema, Field, FieldMap, Settings } from '../sdk/settings.ts';
import { suggest } from '../text/suggest.ts';
import { reportWrongType } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { mentionsSecret } from '../yaml/references.ts';
import { compileSettingsSchema } from './json-schema.ts';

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

/** Ajv keeps all that it has compiled, so compiling anew at each reload would make the process grow. */
const compiled = new Map<string, ValidateFunction>();

export function compileSettings(schema: ConfigSchema = {}): ValidateFunction {
  const key = JSON.stringify(schema);
  const validate = compiled.get(key) ?? compileSettingsSchema(jsonSchemaOf(schema));
  compiled.set(key, validate);
  return validate;
}

/**
 * Checks what an admin wrote against a plugin's or a tool's schema, and teaches the mask its secrets.
 * `ownKeys` are keys that the gateway reads from the same mapping.
 */
export function checkSettings(
  owner: Pick<Manifest, 'configSchema' | 'checkSettings'>,
  written: Settings,
  { place, mask, ownKeys = [] }: { place: Place; mask: SecretMask; ownKeys?: string[] },
): Settings {
  const validate = compileSettings(owner.configSchema);
  const settings = withoutEmpty(Object.entries(written).filter(([key]) => !ownKeys.includes(key)));
  validate(settings);
  maskSecrets(validate.schema, settings, mask);

  const errors = validate.errors ?? [];
  const isUnknownKey = (error: ErrorObject) => Number(error.keyword === 'additionalProperties');
  for (const error of errors.toSorted((a, b) => isUnknownKey(b) - isUnknownKey(a))) {
    report(error, place.at(...error.instancePath.split('/').slice(1)), error.instancePath ? [] : ownKeys);
  }
  if (errors.length > 0) return settings;

  const beside = Object.fromEntries(ownKeys.map((key) => [key, written[key]]));
  for (const { key, message, fix, warning } of owner.checkSettings?.(settings, beside) ?? []) {
    const at = place.at(...(key?.split('.') ?? []));
    if (!warning) at.error(message, fix);
    else if (!key || !mentionsSecret(settings[key])) at.warn(message, fix);
  }
  return settings;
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
  return walk(isJsonSchema(schema) ? schema : schemaOfFields(schema));
}

function withoutEmpty(entries: [string, unknown][]): Record<string, unknown> {
  return Object.fromEntries(
    entries
      .filter(([, value]) => value !== null && value !== undefined && value !== '')
      .map(([key, value]) => [key, isRecord(value) ? withoutEmpty(Object.entries(value)) : structuredClone(value)]),
  );
}

function maskSecrets(schema: unknown, value: unknown, mask: SecretMask): void {
  if (!isRecord(schema)) return;
  if (schema.writeOnly) maskAll(value, mask);
  if (typeof value === 'string') mask.addPasswordOf(value);
  if (Array.isArray(value)) for (const item of value) maskSecrets(schema.items, item, mask);
  if (isRecord(value) && isRecord(schema.properties)) {
    for (const [key, property] of Object.entries(schema.properties)) maskSecrets(property, value[key], mask);
  }
}

function maskAll(value: unknown, mask: SecretMask): void {
  if (typeof value === 'string') mask.add(value);
  else if (typeof value === 'object' && value) for (const item of Object.values(value)) maskAll(item, mask);
}

function report(
  { keyword, params, parentSchema, data, message }: ErrorObject,
  place: Place,
  ownKeys: string[],
): undefined {
  const properties = parentSchema?.properties ?? {};
  switch (keyword) {
    case 'additionalProperties':
      return place.unknownKey(params.additionalProperty, [...Object.keys(properties), ...ownKeys]);
    case 'required':
      return place.at(params.missingProperty).missing(properties[params.missingProperty]?.description);
    case 'type':
      return reportWrongType(place, String(params.type));
    case 'enum':
      return place.error('This is not one of the choices', suggest(String(data), params.allowedValues.map(String)));
    case 'format':
      return place.error('This is not a valid address', 'Begin it with http:// or https://.');
    default:
      return place.error(`This ${message}`, parentSchema?.description ?? 'Change the value.');
  }
}
