import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openStore } from '../../src/store/open.ts';
import { emptyDatabase } from '../databases.ts';
import { createDeployment, VACATION } from '../deployment.ts';
import { launch } from '../processes.ts';

const mandy = { workflows: ['vacation'] };
const embedded = (storage = {}) =>
  createDeployment({ assistants: { mandy }, storage }, { 'workflows/vacation.yaml': VACATION }, { embedded: true });

const serverPid = (dataDir: string) =>
  Number.parseInt(readFileSync(join(dataDir, 'postgres/postmaster.pid'), 'utf8'), 10);

function isRunning(pid: number) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('processes that start at once on a new folder share one server, which stays until the last one leaves', async () => {
  const { folder, startProcess, cli } = await embedded();
  expect(statSync(folder).mode & 0o777).toBe(0o700);
  const [first, second, chat] = await Promise.all([
    startProcess(),
    startProcess(),
    cli(['chat'], { input: 'time off\n' }),
  ]);
  expect(chat).toMatchObject({ code: 0, stdout: 'What is your first day off?\n' });
  const pid = serverPid(join(folder, 'data'));

  await first.say('time off from July 1st 2031');
  expect((await first.kill()).code).toBe(0);
  expect((await second.say('July 5th')).reply).toContain('is booked');
  expect([serverPid(join(folder, 'data')), (await second.kill()).code, isRunning(pid)]).toEqual([pid, 0, false]);
});

test('a server that is killed is started again, and one whose last user is killed stops', async () => {
  const data_dir = `${'a long name, '.repeat(10)}data`;
  const { folder, startProcess } = await embedded({ data_dir });
  chmodSync(folder, 0o755);
  const gateway = await startProcess();
  await gateway.say('time off from July 1st 2031');

  const killed = serverPid(join(folder, data_dir));
  process.kill(killed, 'SIGKILL');
  await expect.poll(() => serverPid(join(folder, data_dir))).toSatisfy((pid) => pid > 0 && pid !== killed);
  await expect.poll(async () => (await fetch(`${gateway.url}/readyz`)).status).toBe(200);
  await expect
    .poll(async () => (await gateway.say('July 5th', { id: 'once' })).reply)
    .toContain('2031-07-01 to 2031-07-05');

  const pid = serverPid(join(folder, data_dir));
  await gateway.kill('SIGKILL');
  await expect.poll(() => isRunning(pid)).toBe(false);
});

test("the server starts although a killed one's process id has gone to another program, as in a container", async () => {
  const { folder, cli } = await embedded();
  chmodSync(folder, 0o755);
  await cli(['secrets', 'list']);
  const cluster = join(folder, 'data/postgres');
  const other = launch('sleep', ['600'], { uid: process.getuid?.() === 0 ? statSync(cluster).uid : undefined });
  writeFileSync(join(cluster, 'postmaster.pid'), `${other.child.pid}\n${cluster}\n`);
  expect(await cli(['secrets', 'list'])).toMatchObject({ code: 0, stderr: '' });
});

test('migrations are safe when many processes start at once', async () => {
  const storage = { dataDir: '', databaseUrl: await emptyDatabase() };
  const stores = await Promise.all(Array.from({ length: 6 }, () => openStore(storage, console)));
  expect(new Set(stores.map(({ deploymentId }) => deploymentId)).size).toBe(1);
  await Promise.all(stores.map(({ close }) => close()));
});

test('a database from a newer version is refused with the way forward', async () => {
  const { cli, sql } = await createDeployment({ assistants: { mandy: {} } });
  await cli(['secrets', 'list']);
  await sql(`insert into switchboard_migrations values ('999-future', now()::text)`);
  expect(await cli(['secrets', 'list'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/newer Switchboard.*Upgrade/),
  });
});
