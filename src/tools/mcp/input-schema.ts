import { Ajv2020 } from 'ajv/dist/2020.js';
import { isRecord, nestsTooDeep, type ObjectSchema } from '../../sdk/json.ts';

type Schema = Record<string, unknown>;

const HOLD_SCHEMAS =
  /^(?:items|prefixItems|additionalProperties|contains|propertyNames|not|if|then|else|(?:all|any|one)Of)$/;
const HOLD_NAMED_SCHEMAS = /^(?:properties|patternProperties|definitions|\$defs|dependentSchemas)$/;

const ajv = new Ajv2020({ strict: false, logger: false });

/**
 * A schema of any draft, as model APIs take it: in draft 2020-12, and a plain object at the top.
 * Undefined if it is not valid, since one bad schema would have the API refuse every request.
 */
export function portableSchema(schema: Schema): ObjectSchema | undefined {
  if (nestsTooDeep(schema)) return undefined;
  const { allOf, anyOf, oneOf, not: _not, enum: _enum, ...top } = upgrade(schema);
  const branches = [allOf, anyOf, oneOf].flat().filter(isRecord);
  const properties = Object.assign({}, ...[...branches, top].map((branch) => branch.properties));
  const portable = { ...top, type: 'object' as const, properties };
  return ajv.validateSchema(portable) === true ? portable : undefined;
}

function upgrade({ $schema: _draft, id: _id, $id: _uri, additionalItems, ...keywords }: Schema): Schema {
  const schema = { ...keywords };
  if (Array.isArray(schema.items)) Object.assign(schema, { prefixItems: schema.items, items: additionalItems });
  if (schema.type === 'array') schema.items ??= {};
  if (typeof schema.required === 'boolean') schema.required = undefined;
  for (const [exclusive, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (schema[exclusive] === true) Object.assign(schema, { [exclusive]: schema[bound], [bound]: undefined });
    else if (schema[exclusive] === false) schema[exclusive] = undefined;
  }
  return mapValues(schema, (value, keyword) => {
    if (HOLD_NAMED_SCHEMAS.test(keyword) && isRecord(value)) return mapValues(value, upgradeAll);
    return HOLD_SCHEMAS.test(keyword) ? upgradeAll(value) : value;
  });
}

const upgradeAll = (value: unknown): unknown =>
  Array.isArray(value) ? value.map(upgradeAll) : isRecord(value) ? upgrade(value) : value;

const mapValues = (object: Schema, change: (value: unknown, key: string) => unknown): Schema =>
  Object.fromEntries(
    Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : [[key, change(value, key)]])),
  );
