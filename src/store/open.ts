import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import { type Connection, connectDatabase, type Database } from './database.ts';
import { joinEmbeddedServer } from './embedded/membership.ts';
import { migrate } from './migrate.ts';
import { assertServerFits } from './server-fit.ts';

export interface StorageConfig {
  readonly dataDir: string;
  readonly databaseUrl?: string;
  readonly redisUrl?: string;
  /** Left out: everything is kept. */
  readonly retentionDays?: number;
}

export interface Store {
  db: Database;
  /** For those who need connections of their own to the same server. */
  connection: Connection;
  /** Tells this deployment's keys from another's in a shared Redis. */
  deploymentId: string;
  close(): Promise<void>;
}

/** Connects, and brings the schema up to date. */
export async function openStore(storage: StorageConfig, log: Logger): Promise<Store> {
  const server = await reachServer(storage, log);
  try {
    await migrate(server.db);
    const { id } = await server.db.selectFrom('deployment').select('id').executeTakeFirstOrThrow();
    return { ...server, deploymentId: id };
  } catch (cause) {
    await server.close();
    throw unreachable(storage, cause);
  }
}

/** Connects to `database_url`, or else to the embedded server, and leaves the schema as it is. */
export async function reachServer(
  storage: StorageConfig,
  log: Logger,
  options?: { patient: boolean },
): Promise<Omit<Store, 'deploymentId'>> {
  const embedded = storage.databaseUrl ? undefined : await joinEmbeddedServer(storage.dataDir, log);
  const connection = embedded?.connection ?? { connectionString: storage.databaseUrl };
  const db = connectDatabase(connection, log, options);
  const close = async () => {
    await db.destroy();
    await embedded?.leave();
  };
  try {
    await assertServerFits(db);
    return { db, connection, close };
  } catch (cause) {
    await close();
    throw unreachable(storage, cause);
  }
}

function unreachable({ databaseUrl, dataDir }: StorageConfig, cause: unknown): SwitchboardError {
  if (cause instanceof SwitchboardError) return cause;
  return new SwitchboardError('store_unreachable', `Could not open the database: ${describeError(cause)}`, {
    hint: databaseUrl
      ? 'Check storage.database_url, and that the server is running.'
      : `See postgres.log in ${dataDir}.`,
    cause,
  });
}
