import { expect, test } from 'vitest';
import { SecretMask } from '../log/secret-mask.ts';
import { Hooks } from './hooks.ts';

test.each([
  ['hi!', 1],
  [false, 1],
  [{ texts: ['hi!'] }, 1],
  [undefined, 0],
  [{ assistant: 'mandy', text: 'hi' }, 0],
])('a hook that keeps returning %j changes nothing, and draws %i warning', async (result, count) => {
  const warnings = [];
  const hooks = new Hooks(new SecretMask(), { ...console, warn: (facts) => warnings.push(facts) });
  hooks.add('before_reply_posting', { plugin: 'editor', owner: {}, hook: () => result });
  const payload = { assistant: 'mandy', text: 'hi' };
  for (const _ of [1, 2]) expect(await hooks.decide('before_reply_posting', payload)).toEqual(payload);
  const warning = { plugin: 'editor', hook: 'before_reply_posting', hint: expect.stringContaining('text, veto') };
  expect(warnings).toEqual(Array(count).fill(warning));
});
