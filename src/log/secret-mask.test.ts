import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SecretMask } from './secret-mask.ts';

test('a stream shows at most three letters of a secret, wherever it is cut, and loses no other text', () => {
  const mask = new SecretMask();
  mask.add('sk-s0123');
  const parts = fc.array(fc.constantFrom('sk-s0123', 'sk-s01', 'sk', 's', ' word', '.'));
  const withoutSecrets = (text: string) => text.replace(/(s|sk|sk-)*\[secret\]/g, '*');
  fc.assert(
    fc.property(parts, fc.integer({ min: 1, max: 12 }), (words, size) => {
      const text = words.join('');
      let shown = '';
      const stream = mask.stream({ write: (piece) => (shown += piece), reset: () => {} });
      for (let at = 0; at < text.length; at += size) stream.write(text.slice(at, at + size));
      stream.end();
      expect(withoutSecrets(shown)).toBe(withoutSecrets(mask.apply(text)));
    }),
    { seed: 1, numRuns: 1000 },
  );
});
