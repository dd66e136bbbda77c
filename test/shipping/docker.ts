// npm run test:docker: tries the Dockerfile and compose.yaml without a Docker engine.

import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../processes.ts';
import { tryCompose } from './compose.ts';
import { buildImage } from './image.ts';
import { inTemporaryFolder, run, step, tryGateway } from './stage.ts';

await inTemporaryFolder(async (folder) => {
  const image = await step("the Dockerfile's steps run", () => buildImage(folder));
  assert.notEqual(image.user, 'root');
  assert.deepEqual(image.volumes, [image.rooted('/data')]);
  const volume = image.rooted('/data');
  const env = { PORT: String(await freePort()) };

  const startAndStop = async () => {
    assert.equal(await image.isHealthy(env), false);
    const container = image.start(undefined, env);
    await container.until(() => image.isHealthy(env));
    const everyInterface = `: 00000000:${Number(env.PORT).toString(16).toUpperCase().padStart(4, '0')} `;
    assert.ok(readFileSync('/proc/net/tcp', 'utf8').includes(everyInterface), 'It does not listen on 0.0.0.0');
    await tryGateway(`http://127.0.0.1:${env.PORT}`, readFileSync(join(volume, 'data/admin-token'), 'utf8'));
    // An engine signals the first process alone.
    container.child.kill('SIGTERM');
    const { code, all } = await container.exited;
    assert.equal(code, 0, all);
    assert.ok(!existsSync(join(volume, 'data/postgres/postmaster.pid')), 'Postgres did not stop cleanly');
  };
  await step('on an empty volume it turns healthy, answers, and stops on SIGTERM', startAndStop);

  await step('a plugin in /data/plugins loads, and it starts again on that volume', async () => {
    await run(['switchboard', 'plugins', 'new', 'tool', 'words'], image.options());
    assert.ok(existsSync(join(volume, 'plugins/words/tools.ts')));
    const shown = await run(['switchboard', 'plugins', 'show', 'words', '--json'], image.options());
    assert.deepEqual(JSON.parse(shown).tools, ['words']);
    await startAndStop();
  });

  for (const name of readdirSync(volume)) rmSync(join(volume, name), { recursive: true });
  await step("compose.yaml's gateway and workers answer, on Postgres and Redis", () =>
    tryCompose(image, join(folder, 'servers')),
  );
});
