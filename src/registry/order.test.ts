import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startOrder } from './order.ts';

const NAMES = [...'abcdef'];
const manifests = fc.tuple(
  ...NAMES.map((name) =>
    fc.record({ name: fc.constant(name), priority: fc.nat(3), dependencies: fc.subarray(NAMES, { maxLength: 2 }) }),
  ),
);

test('every plugin is either ordered after its dependencies, or named in a real cycle', () => {
  fc.assert(
    fc.property(manifests, (all) => {
      const { order, cycles } = startOrder(all);
      const names = order.map(({ name }) => name);
      expect([...names, ...cycles.flat()].sort()).toEqual(NAMES);
      for (const [index, { dependencies }] of order.entries()) {
        expect(dependencies.filter((name) => names.indexOf(name) >= index)).toEqual([]);
      }
      for (const cycle of cycles) {
        for (const [index, name] of cycle.entries()) {
          expect(all[NAMES.indexOf(name)].dependencies).toContain(cycle[(index + 1) % cycle.length]);
        }
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
