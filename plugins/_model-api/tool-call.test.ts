import { Ajv } from 'ajv';
import type { ObjectSchema } from 'switchboard/sdk';
import { expect, test } from 'vitest';
import { toolUse } from './tool-call.ts';

const inputOf = (json: string, input_schema: ObjectSchema = { type: 'object' }) =>
  toolUse({ id: 'a', name: 'tool', json }, [{ name: 'tool', description: '', input_schema }]).input;

test('no arguments are an empty object, and arguments encoded twice are read', () => {
  expect([inputOf(''), inputOf('null'), inputOf('"{\\"a\\":1}"')]).toEqual([{}, {}, { a: 1 }]);
});

test.each<ObjectSchema>([
  { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] },
  { type: 'object', additionalProperties: false },
  { type: 'object', properties: { city: { type: 'string' } } },
  { type: 'object', properties: { anything: true, values: { type: 'object' } } },
])('arguments that are not a JSON object say so, and fail the schema %j', (schema) => {
  for (const json of ['{"city": Oslo', '[1]']) {
    const input = inputOf(json, schema);
    expect(input).toMatchObject({ arguments_were_not_a_valid_json_object: json });
    expect(new Ajv().validate(schema, input)).toBe(false);
  }
});
