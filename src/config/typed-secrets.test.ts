import { expect, test } from 'vitest';
import { keepSecret, secretsLeftOver } from './typed-secrets.ts';

test('a new secret replaces that of its setting, but never that of an item which has moved up its list', () => {
  const secrets = new Map<string, string>();
  for (const text of ['old', 'new']) keepSecret(text, ['providers', 'claude', 'api_key'], secrets);
  for (const text of ['moved', 'added']) keepSecret(text, ['plugins', 'hooks', 'endpoints', 1, 'secret'], secrets);
  expect([...secrets.values()]).toEqual(['new', 'moved', 'added']);
});

test('a typed secret is left over once nothing refers to it, and one that was named by hand never is', () => {
  const secrets = new Map<string, string>();
  const typed = (...path: (string | number)[]) => keepSecret('x', ['plugins', ...path], secrets);
  const own = { key: typed('a', 'key'), list: [typed('a', 'list', 3)], 'odd key': typed('a', 'odd key') };
  const gone = [...secrets.keys()];
  const shared = typed('a', 'shared');
  const written = { plugins: { a: { ...own, shared, byHand: '${secret:mine}' } } };
  expect(secretsLeftOver(written, ['', `token: Bearer ${shared}`])).toEqual(gone);
});
