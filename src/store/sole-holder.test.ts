import { expect, test } from 'vitest';
import { migratedDatabase } from '../../test/databases.ts';
import { gate } from '../../test/processes.ts';
import { createLog } from '../log/logger.ts';
import { SecretMask } from '../log/secret-mask.ts';
import { SoleHolder } from './sole-holder.ts';

test('a duty that is given up while it is still being taken is dropped only afterwards', async () => {
  const holder = new SoleHolder(
    { connectionString: (await migratedDatabase()).url },
    await createLog(new SecretMask(), 'silent'),
  );
  const slow = gate();
  const steps: string[] = [];
  const giveUp = await holder.add({
    name: 'listen',
    take: () => slow.opened.then(() => void steps.push('taken')),
    drop: async () => void steps.push('dropped'),
  });
  const givenUp = giveUp();
  slow.open();
  await givenUp;
  expect(steps).toEqual(['taken', 'dropped']);
});
