import { expect, test } from 'vitest';
import { keepSecret } from './typed-secrets.ts';

test('a new secret replaces that of its setting, but never that of an item which has moved up its list', () => {
  const secrets = new Map<string, string>();
  for (const text of ['old', 'new']) keepSecret(text, ['providers', 'claude', 'api_key'], secrets);
  for (const text of ['moved', 'added']) keepSecret(text, ['plugins', 'hooks', 'endpoints', 1, 'secret'], secrets);
  expect([...secrets.values()]).toEqual(['new', 'moved', 'added']);
});
