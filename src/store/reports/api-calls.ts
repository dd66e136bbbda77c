import type { SecretMask } from '../../log/secret-mask.ts';
import type { Logger } from '../../sdk/plugin.ts';
import type { ApiCall } from '../../sdk/tool.ts';
import { excerpt } from '../../text/clip.ts';
import type { Database } from '../database.ts';

/** While this many wait for the store, further calls are not logged. */
const MOST_UNWRITTEN = 1000;

export interface Caller {
  plugin: string;
  tool?: string;
  conversationId?: string;
  /** Whose turn made the call, so that it is forgotten with them. */
  senderId?: string;
}

/** Keeps the calls that plugins make to other services. Nothing waits for it. */
export function apiCallLog(db: Database, mask: SecretMask, log: Logger): (caller: Caller, call: ApiCall) => void {
  let unwritten = 0;
  return (caller, call) => {
    if (unwritten >= MOST_UNWRITTEN) return;
    unwritten++;
    void recordApiCall(db, mask, caller, call)
      .catch((error) => log.debug({ error }, 'An API call was not logged'))
      .finally(() => unwritten--);
  };
}

/** Neither a query's values nor any header or body is kept. */
async function recordApiCall(db: Database, mask: SecretMask, caller: Caller, call: ApiCall): Promise<void> {
  const url = String(call.url)
    .replace(/\/\/[^/@]*@/, '//')
    .replace(/#.*/s, '')
    .replace(/([?&][^=&]*)=[^&]*/g, '$1=…');
  const whole = (value: number | undefined) => (Number.isFinite(value) ? Math.round(Number(value)) : null);
  await db
    .insertInto('apiCalls')
    .values({
      ...caller,
      method: excerpt(String(call.method), 20),
      url: excerpt(mask.apply(url), 2000),
      status: whole(call.status),
      durationMs: whole(call.durationMs),
      error: call.error && excerpt(mask.apply(call.error), 2000),
    })
    .execute();
}

/** The latest first. */
export function listApiCalls(db: Database, { limit, offset }: { limit: number; offset: number }) {
  return db.selectFrom('apiCalls').selectAll().orderBy('id', 'desc').limit(limit).offset(offset).execute();
}
