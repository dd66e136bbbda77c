import { describeError, SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import { type Connection, connectDatabase, type Database } from './database.ts';
import { joinEmbeddedServer } from './embedded/membership.ts';
import { migrate } from './migrate.ts';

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

/** Connects to `database_url`, or else to the embedded server, and brings the schema up to date. */
export async function openStore({ dataDir, databaseUrl }: StorageConfig, log: Logger): Promise<Store> {
  const embedded = databaseUrl ? undefined : await joinEmbeddedServer(dataDir, log);
  const connection = embedded?.connection ?? { connectionString: databaseUrl };
  const db = connectDatabase(connection, log);
  const close = async () => {
    await db.destroy();
    await embedded?.leave();
  };

  try {
    await migrate(db);
    const { id } = await db.selectFrom('deployment').select('id').executeTakeFirstOrThrow();
    return { db, connection, deploymentId: id, close };
  } catch (cause) {
    await close();
    if (cause instanceof SwitchboardError) throw cause;
    throw new SwitchboardError('store_unreachable', `Could not open the database: ${describeError(cause)}`, {
      hint: databaseUrl
        ? 'Check storage.database_url, and that the server is running.'
        : `See postgres.log in ${dataDir}.`,
      cause,
    });
  }
}
