import { sql } from 'kysely';
import type { Database } from './database.ts';
import { fromNow } from './from-now.ts';

/** A hold whose worker has died stops counting after this. */
const HOLD_MS = 300_000;
const SPEND_LOCK = 0x5357_5350;

/** What someone has spent since a day or month began. With neither id, it is the whole deployment. */
export interface Account {
  key: string;
  assistant?: string;
  senderId?: string;
  since: Date;
}

export interface Balance {
  spentUsd: number;
  /** The most that calls under way can still cost. */
  heldUsd: number;
}

/** Reads the accounts and, if `admits` agrees, holds money in them. No other worker can come in between. */
export function holdSpend(
  db: Database,
  accounts: Account[],
  hold: { id: string; usd: number },
  admits: (balances: Balance[]) => boolean,
): Promise<Balance[]> {
  return db.transaction().execute(async (transaction) => {
    await sql`select pg_advisory_xact_lock(${SPEND_LOCK})`.execute(transaction);
    const balances: Balance[] = [];
    for (const account of accounts) balances.push(await balanceOf(transaction, account));
    if (admits(balances)) {
      await transaction
        .insertInto('spendHolds')
        .values({ ...hold, accounts: accounts.map(({ key }) => key), expiresAt: fromNow(HOLD_MS) })
        .execute();
    }
    return balances;
  });
}

/** An account is opened with what the call log shows, so a cap that is set at noon counts the morning too. */
async function balanceOf(db: Database, { key, assistant, senderId, since }: Account): Promise<Balance> {
  const conditions = [
    sql`created_at >= ${since}`,
    assistant && sql`assistant = ${assistant}`,
    senderId && sql`sender_id = ${senderId}`,
  ].filter(Boolean);
  const { rows } = await sql<Balance>`
    with known as (select usd from spend where account = ${key}),
    opened as (
      insert into spend (account, sender_id, usd)
      select ${key}, ${senderId ?? null}, (
        select coalesce(sum(cost_usd), 0) from model_calls where ${sql.join(conditions, sql` and `)}
      ) where not exists (select from known)
      returning usd
    )
    select usd::float8 as spent_usd,
      (select coalesce(sum(usd), 0)::float8 from spend_holds where ${key} = any(accounts) and expires_at > now()) as held_usd
    from (select usd from known union all select usd from opened) account
  `.execute(db);
  return rows[0] ?? { spentUsd: 0, heldUsd: 0 };
}

/** Turns a hold into what was really spent, and gives each account's new total. */
export async function settleSpend(
  db: Database,
  holdId: string,
  accounts: Account[],
  usd: number,
): Promise<Map<string, number>> {
  const { rows } = await sql<{ account: string; usd: number }>`
    with released as (delete from spend_holds where id = ${holdId})
    update spend set usd = usd + ${usd} where account in (
      select account from spend where account = any(${accounts.map(({ key }) => key)}) order by account for update
    ) returning account, usd::float8
  `.execute(db);
  return new Map(rows.map(({ account, usd }) => [account, usd]));
}

export async function dropOldSpend(db: Database): Promise<void> {
  await sql`
    with holds as (delete from spend_holds where expires_at < now())
    delete from spend where opened_at < now() - interval '32 days'
  `.execute(db);
}
