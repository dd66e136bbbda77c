import { expect, onTestFinished, test } from 'vitest';
import { createDeployment } from '../../test/deployment.ts';
import { createLog } from '../log/logger.ts';
import { SecretMask } from '../log/secret-mask.ts';
import { connectDatabase } from '../store/database.ts';
import { LiveConfig } from './live-config.ts';
import { loadConfig } from './load.ts';
import { Reloader } from './reloader.ts';
import { stampFiles } from './stamp.ts';

test('an edit is put in force as it was checked, and read again only if something else changed meanwhile', async () => {
  const { configFile: file, databaseUrl, configure, write } = await createDeployment({ assistants: { mandy: {} } });
  const mask = new SecretMask();
  const log = await createLog(mask, 'silent');
  const db = connectDatabase({ connectionString: databaseUrl }, log);
  onTestFinished(() => db.destroy());
  const load = () => loadConfig(file, { env: {}, mask, log });
  const live = new LiveConfig(await load());
  const reloader = new Reloader({ live, load, db, log }, { files: await stampFiles(file) });
  reloader.start(async (config) => live.replace(config));

  const checked = { ...live.current, pluginDir: 'as checked' };
  const isTakenAsChecked = async (meanwhile: () => void, stands = true) => {
    await reloader.edit(async () => {
      configure({ assistants: { mandy: { name: '${NAME:-Mandy}' } } });
      meanwhile();
      return { file, config: checked, stands: async () => stands };
    });
    return live.current.pluginDir === checked.pluginDir;
  };
  expect(await isTakenAsChecked(() => undefined)).toBe(true);
  expect(await isTakenAsChecked(() => undefined, false)).toBe(false);
  expect(await isTakenAsChecked(() => write({ '.env': 'NAME=Amanda' }))).toBe(false);
  expect(live.assistants.get('mandy').name).toBe('Amanda');
});
