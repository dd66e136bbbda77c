import { expect, test } from 'vitest';
import { portableSchema } from './input-schema.ts';

test('a schema of draft 4 becomes one of 2020-12, and a property named like a keyword is kept', () => {
  const properties = {
    id: { type: 'number', minimum: 0, exclusiveMinimum: true },
    pair: { type: 'array', items: [{ type: 'string' }], additionalItems: false },
  };
  expect(portableSchema({ $schema: 'http://json-schema.org/draft-04/schema#', id: 'x', properties })).toEqual({
    type: 'object',
    properties: {
      id: { type: 'number', exclusiveMinimum: 0 },
      pair: { type: 'array', prefixItems: [{ type: 'string' }], items: false },
    },
  });
});

test('alternatives at the top become one object', () => {
  const oneOf = ['a', 'b'].map((key) => ({ properties: { [key]: { type: 'string' } }, required: [key] }));
  expect(portableSchema({ oneOf })).toEqual({
    type: 'object',
    properties: { a: { type: 'string' }, b: { type: 'string' } },
  });
});

test('an invalid schema is not offered', () => {
  expect(portableSchema({ properties: { a: { type: 'text' } } })).toBeUndefined();
});
