import { pino } from 'pino';
import { expect, test } from 'vitest';
import { gate } from '../processes.ts';
import { createScene } from '../scene.ts';
import { startDatabaseLink } from '../stand-ins/database-link.ts';

async function behindLink() {
  const scene = await createScene({ slack: 'events' });
  const link = await startDatabaseLink(String(scene.databaseUrl));
  scene.configure({ ...scene.config, storage: { database_url: link.url } });
  const logged: string[] = [];
  await scene.start({ log: pino({}, { write: (line) => void logged.push(line) }) });
  return { ...scene, link, logged };
}

test("a turn whose commits take effect without the database's answer reads its message once, and replies once", async () => {
  const { link, slack, posted, idle } = await behindLink();
  const commits = [/"role":"user".*hello/s, /"role":"assistant".*hello/s].map(link.holdAnswerTo);
  await slack.deliver(slack.dm('hello'));
  for (const commit of commits) (await commit).lose();
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['You said: hello']);
});

test('a worker that loses its lease while it records a draft does not post it', async () => {
  const { link, slack, models, posted, idle, sql } = await behindLink();
  async function* stalling() {
    yield 'A first try';
    await gate().opened;
  }
  models.respond = () => (models.requests.length === 1 ? { chunks: stalling() } : 'The answer');
  const recording = link.holdAnswerTo(/set "draft" =/);
  await slack.deliver(slack.dm('hello'));
  const { release } = await recording;

  await sql('update conversations set lease_until = null');
  await expect.poll(posted).toEqual(['The answer']);
  await expect.poll(() => models.requests[0].signal.aborted).toBe(true);
  release();
  await slack.deliver(slack.dm('again'));
  await expect.poll(idle).toBe(true);
  expect(posted()).toEqual(['The answer', 'The answer']);
});

test("an outage of the database is not held against a turn that it breaks off, nor does it cost the lease's time", async () => {
  const { link, slack, models, posted, sql, logged } = await behindLink();
  models.respond = async () => {
    if (models.requests.length === 1) {
      // The next attempt is its last.
      await sql('update turns set false_starts = 3');
      await sql(`alter table history add constraint flaw check (message::text not like '%flawed%')`);
      return 'flawed';
    }
    if (models.requests.length === 2) {
      await sql(`update conversations set lease_until = now() + interval '1 hour'`);
      link.goDown();
    }
    return 'The answer';
  };
  await slack.deliver(slack.dm('hello'));
  await expect.poll(() => logged.join()).toContain('The database is out of reach');
  link.comeBack();
  await expect.poll(posted).toEqual(['The answer']);
});
