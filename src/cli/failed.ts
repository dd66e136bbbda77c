import { SwitchboardError } from '../sdk/errors.ts';
import { listSetAside, retrySetAside } from '../store/set-aside.ts';
import { type Invocation, withStore } from './invocation.ts';
import { counted, type ListingOptions, printListing } from './listing.ts';

export async function list(invocation: Invocation, options: ListingOptions): Promise<void> {
  const rows = (await withStore(invocation, listSetAside)).map(
    ({ id, kind, conversationId, assistant, channel, text, error, at }) => ({
      id,
      kind,
      at,
      assistant,
      channel,
      conversation_id: conversationId,
      text,
      error,
    }),
  );
  const columns = { id: 24, kind: 7, at: 20, assistant: 64, channel: 64, text: 40, error: 500 };
  printListing(rows, { ...options, columns, whenEmpty: 'Nothing has been set aside.' });
}

export async function retry(invocation: Invocation, ids: string[], { all }: { all?: boolean }): Promise<void> {
  const hint = 'Give ids from "switchboard failed list", or --all.';
  if (ids.length === 0 && !all) throw new SwitchboardError('invalid_request', 'Nothing was named to retry', { hint });

  const { retried, left } = await withStore(invocation, async (db) => {
    const known = (await listSetAside(db)).map(({ id }) => id);
    const unknown = ids.filter((id) => !known.includes(id));
    if (unknown.length > 0) throw new SwitchboardError('not_found', `Not set aside: ${unknown.join(', ')}`, { hint });
    const named = all ? known : ids;
    const retried = new Set(await retrySetAside(db, named));
    return { retried, left: named.filter((id) => !retried.has(id)) };
  });
  console.log(`${counted(retried.size, 'item')} back in line, for a running gateway or the next one to start.`);
  if (left.length > 0) console.log(`Still set aside, until their conversation is handed back: ${left.join(', ')}.`);
}
