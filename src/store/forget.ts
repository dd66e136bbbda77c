import { sql } from 'kysely';
import type { Database } from './database.ts';
import { blotOut, FORGOTTEN, searchFor } from './mentions.ts';
import { TASK_CHANNEL } from './tasks.ts';

/** Removes all that is held about a sender, on every assistant and channel. Gives how many conversations that touched. */
export function forgetSender(database: Database, sender: string): Promise<number> {
  const is = (expression: string) => sql`lower(${sql.raw(expression)}) = lower(${sender})`;
  const isSender = is("sender ->> 'id'");
  const search = searchFor(sender);
  const mentions = (column: string) => (search ? sql`${sql.ref(column)}::text ~* ${search.pattern}` : sql`false`);
  // With nobody else's message left, staff could neither answer a hand-over nor end it.
  const handoverLeft = sql`case
    when not exists (select from inbox where conversation_id = conversations.id and signal is null and not ${isSender}) then null
    when exists (select from inbox where conversation_id = conversations.id and staff ->> 'type' = 'hand_over' and ${isSender})
      then jsonb_set(handover::jsonb - 'summary', '{reason}', to_jsonb(${FORGOTTEN}::text))::json
    else (handover::jsonb - 'summary')::json end`;

  return database.transaction().execute(async (db) => {
    // Raising the fence stops any turn that is under way from writing their words back.
    const { rows: touched } = await sql<{ id: string; isTheirs: boolean }>`
      update conversations set fence = fence + 1, lease_until = null, summary = null, summary_through = 0, handover = ${handoverLeft}
      where id in (select conversation_id from inbox where ${isSender})
        or not shared and channel <> ${TASK_CHANNEL} and (
          ${is('key')} or ${mentions('key')} or id in (select conversation_id from outbox where ${mentions('reply_to')})
        )
      returning id, not shared and not exists (select from inbox where conversation_id = conversations.id and not ${isSender}) as is_theirs
    `.execute(db);
    const whole = touched.flatMap(({ id, isTheirs }) => (isTheirs ? [id] : []));

    await sql`delete from model_calls where ${is('sender_id')} or conversation_id = any(${whole})`.execute(db);
    await sql`delete from conversations where id = any(${whole})`.execute(db);
    // Where others write too, every turn that read one of the sender's messages goes.
    await sql`
      with said as (delete from inbox where ${isSender} returning turn_id, attachments),
      ended as (delete from turns where id in (select turn_id from said) or ${isSender} returning id, status),
      entries as (delete from history where turn_id in (select id from ended)),
      replies as (delete from outbox where turn_id in (select id from ended)),
      unread as (update inbox set status = 'waiting', turn_id = null where status = 'taken' and not ${isSender} and turn_id in (select id from ended)),
      attached as (delete from files where turn_id in (select id from ended)
        or id::text in (select file ->> 'fileId' from said, json_array_elements(attachments) file)),
      runs as (delete from runs where ${isSender}),
      notes as (delete from notes where ${is('sender_id')}),
      calls as (delete from api_calls where ${is('sender_id')}),
      refusals as (delete from refusals where ${is('sender_id')}),
      accounts as (delete from spend where ${is('sender_id')}),
      holds as (delete from spend_holds where ${mentions('accounts')})
      delete from plugin_values where ${is('key')} or ${mentions('key')} or ${mentions('value')}
    `.execute(db);

    if (search) await blotOut(db, search);
    return touched.length;
  });
}
