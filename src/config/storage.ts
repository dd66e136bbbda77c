import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import type { SecretMask } from '../log/secret-mask.ts';
import { isRecord } from '../sdk/json.ts';
import type { StorageConfig } from '../store/open.ts';
import { closest } from '../text/suggest.ts';
import { checkShape } from '../yaml/check-shape.ts';
import { InvalidFilesError, warningsOrThrow } from '../yaml/problems.ts';
import { type Environment, fillReferences } from '../yaml/references.ts';
import type { Config } from './config.ts';
import { openConfigFile } from './file.ts';
import { storageSchema } from './schema.ts';
import { keepsSecretsOut } from './secret-places.ts';

/** The `storage` section alone, so that secrets can be set, and failures looked at, while the rest is unfinished. */
export async function loadStorageConfig(
  path: string,
  options: { env: Environment; mask: SecretMask },
): Promise<Pick<Config, 'storage' | 'env' | 'warnings'>> {
  const { file, yaml, env, problems } = await openConfigFile(path, options.env);
  const place = yaml.root.at('storage');
  const section = isRecord(yaml.value) ? yaml.value.storage : undefined;
  // A misspelt `storage` would otherwise open a second, empty database.
  if (section === undefined) {
    for (const key of yaml.root.keys().filter((key) => closest(key, ['storage']))) {
      yaml.root.unknownKey(key, ['storage']);
    }
  }
  const written = checkShape(storageSchema, fillReferences(section, place, { env }, keepsSecretsOut), place);
  const warnings = warningsOrThrow(problems);
  if (!written) throw new InvalidFilesError(problems);
  return { env, warnings, storage: storageConfig(written, file, options.mask) };
}

export function storageConfig(storage: z.output<typeof storageSchema>, file: string, mask: SecretMask): StorageConfig {
  mask.addPasswordOf(storage.database_url);
  mask.addPasswordOf(storage.redis_url);
  return {
    dataDir: resolve(dirname(file), storage.data_dir),
    databaseUrl: storage.database_url,
    redisUrl: storage.redis_url,
    retentionDays: storage.retention_days,
  };
}
