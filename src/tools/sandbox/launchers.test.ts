import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../test/deployment.ts';
import { exposing, launcherFor } from './launchers.ts';
import { sandboxSchema } from './schema.ts';

test('the command line for Docker has the limits, mounts nothing writable, and passes no variable in', () => {
  const { folder } = scratchFolder({ docker: '', 'a,b/tools.ts': '' });
  chmodSync(`${folder}/docker`, 0o755);
  const commands = (written: object) =>
    launcherFor({
      sandbox: sandboxSchema.parse({ launcher: 'docker', ...written }),
      folder: `${folder}/a,b`,
      env: { PATH: folder, API_KEY: 'not for Docker' },
      name: 'one',
      timeoutMs: 5000,
    });

  const { start, kill } = commands({ memory_mb: 300 });
  const line = start.args.join(' ');
  for (const part of [
    '--network none',
    '--memory 300m --memory-swap 300m',
    '--read-only',
    '--cap-drop ALL',
    '--pull never',
    '--name one',
  ]) {
    expect(line).toContain(part);
  }
  expect(line).toMatch(/--entrypoint timeout node:22-slim -s KILL 6 node \S+guest\.js$/);
  const mounts = start.args.filter((_, index) => start.args[index - 1] === '--mount');
  expect(mounts).toContain(`type=bind,"source=${folder}/a,b","target=${folder}/a,b",readonly`);
  expect(mounts.filter((mount) => !/(node_modules|dist|package\.json|a,b)",readonly$/.test(mount))).toEqual([]);
  expect([start.env, kill?.args]).toEqual([{ PATH: folder }, ['rm', '--force', 'one']]);
  expect(commands({ network: true }).start.args.join(' ')).toContain('--network bridge');
});

test('a config is exposed if it lies in the folder of the plugin, and not if it lies beside it', () => {
  const { folder } = scratchFolder({ 'beside.yaml': '', 'plugin/inside.yaml': '' });
  const found = ['beside.yaml', 'plugin/inside.yaml'].map((file) => exposing(`${folder}/${file}`, `${folder}/plugin`));
  expect(found).toEqual([undefined, `${folder}/plugin`]);
});
