import { UNREADABLE_ARGUMENTS } from 'switchboard/sdk';
import { expect, test } from 'vitest';
import { toolUse } from './tool-call.ts';

const inputOf = (json: string) => toolUse({ id: 'a', name: 'tool', json }).input;

test('no arguments are an empty object, and arguments encoded twice are read', () => {
  expect([inputOf(''), inputOf('null'), inputOf('"{\\"a\\":1}"')]).toEqual([{}, {}, { a: 1 }]);
});

test.each(['{"city": Oslo', '[1]'])('the arguments %s are marked as unreadable', (json) => {
  expect(inputOf(json)).toEqual({ [UNREADABLE_ARGUMENTS]: json });
});
