import { sql } from 'kysely';
import { isRecord } from '../sdk/json.ts';
import type { Database } from './database.ts';
import { json } from './storable.ts';

export const FORGOTTEN = '[forgotten]';

/** Where an id can stand in what belongs to other people, such as a mention, or a request for approval. */
const MENTIONS = {
  conversations: { text: ['summary'], json: ['handover'] },
  inbox: { text: ['text', 'error'], json: ['signal', 'staff', 'start', 'attachments', 'reply_to'] },
  history: { text: [], json: ['message'] },
  turns: { text: ['error', 'heard'], json: ['progress', 'reply_to'] },
  outbox: { text: ['text', 'error'], json: ['reply_to'] },
  runs: { text: ['approver'], json: ['definition', 'state', 'reply_to'] },
  run_events: { text: [], json: ['event'] },
  notes: { text: ['text'], json: [] },
  model_calls: { text: ['error'], json: [] },
  api_calls: { text: ['url', 'error'], json: [] },
};

/** Two regular expressions, which Postgres and JavaScript read alike. */
interface Search {
  /** The id, as it is or as it stands in an address. */
  forms: string;
  /** One of those, where it is not part of a longer id. */
  pattern: string;
}

/** Undefined for an id that could be an ordinary word, which is not looked for in text. */
export function searchFor(sender: string): Search | undefined {
  if (sender.length < 5 || !/[\d@+]/.test(sender)) return undefined;
  const forms = [...new Set([sender, encodeURIComponent(sender)])]
    .map((form) => form.replace(/[^\w]/g, '\\$&'))
    .join('|');
  // In the text of JSON, an id at the start of a line comes after the letter of "\n".
  return { forms, pattern: `(?:(?<![\\w.+-])|(?<=\\\\[nt]))(?:${forms})(?![\\w@-]|\\.\\w)` };
}

export async function blotOut(db: Database, { forms, pattern }: Search): Promise<void> {
  const mention = new RegExp(pattern, 'gi');
  const blot = (text: string) => text.replace(mention, FORGOTTEN);
  const blotKeys = (value: object) => Object.fromEntries(Object.entries(value).map(([key, item]) => [blot(key), item]));
  const blotPart = (_key: string, value: unknown) => {
    if (typeof value === 'string') return blot(value);
    return isRecord(value) ? blotKeys(value) : value;
  };
  const blotJson = (text: string) => json(JSON.parse(text, blotPart));

  for (const [name, columns] of Object.entries(MENTIONS)) {
    for (const column of [...columns.text, ...columns.json]) {
      const [table, field] = [sql.table(name), sql.ref(column)];
      const { rows } = await sql<{ at: string; content: string }>`
        select ctid::text as at, ${field}::text as content from ${table} where ${field}::text ~* ${forms} for update
      `.execute(db);
      const rewrite = columns.json.some((other) => other === column) ? blotJson : blot;
      for (const { at, content } of rows) {
        await sql`update ${table} set ${field} = ${rewrite(content)} where ctid = ${at}::tid`.execute(db);
      }
    }
  }
}
