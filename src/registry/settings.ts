import type { ErrorObject, ValidateFunction } from 'ajv';
import type { SecretMask } from '../log/secret-mask.ts';
import { isRecord } from '../sdk/json.ts';
import type { Manifest } from '../sdk/manifest.ts';
import type { ConfigSchema, Settings } from '../sdk/settings.ts';
import { suggest } from '../text/suggest.ts';
import { reportWrongType } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { mentionsSecret } from '../yaml/references.ts';
import { compileSettingsSchema } from './json-schema.ts';
import { jsonSchemaOf } from './settings-schema.ts';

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
