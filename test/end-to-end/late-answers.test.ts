import { expect, test } from 'vitest';
import { gate } from '../processes.ts';
import { createScene } from '../scene.ts';
import { startDatabaseLink } from '../stand-ins/database-link.ts';

async function behindLink() {
  const scene = await createScene({ slack: 'events' });
  const link = await startDatabaseLink(String(scene.databaseUrl));
  scene.configure({ ...scene.config, storage: { database_url: link.url } });
  await scene.start();
  return { ...scene, link };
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
