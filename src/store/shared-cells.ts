import { sql } from 'kysely';
import type { Database } from './database.ts';
import { fromNow } from './from-now.ts';

/** Short-lived texts that every worker sees, and changes without losing another's change. */
export interface SharedCells {
  read(key: string): Promise<string | undefined>;
  /** Writes only if the cell still holds what was read. */
  swap(key: string, expected: string | undefined, next: string): Promise<boolean>;
}

export const CELL_LIFE_MS = 24 * 3_600_000;

export function postgresCells(db: Database): SharedCells {
  return {
    async read(key) {
      const row = await db
        .selectFrom('sharedCells')
        .select('value')
        .where('key', '=', key)
        .where(sql<boolean>`expires_at > now()`)
        .executeTakeFirst();
      return row?.value;
    },
    async swap(key, expected, value) {
      const cell = { value, expiresAt: fromNow(CELL_LIFE_MS) };
      const unchanged =
        expected === undefined
          ? sql<boolean>`shared_cells.expires_at <= now()`
          : sql<boolean>`shared_cells.value = ${expected}`;
      const written = await db
        .insertInto('sharedCells')
        .values({ key, ...cell })
        .onConflict((conflict) => conflict.column('key').doUpdateSet(cell).where(unchanged))
        .returning('key')
        .executeTakeFirst();
      return written !== undefined;
    },
  };
}
