import { sql } from 'kysely';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Notes } from '../sdk/tool.ts';
import type { Database } from './database.ts';
import { indexable } from './keys.ts';

const MAX_NOTES = 50;
const MAX_TOPIC_LENGTH = 60;
const MAX_NOTE_LENGTH = 500;

/** What one assistant has noted about one sender on one channel. */
export function notesOn(db: Database, about: { assistant: string; channel: string; senderId: string }): Notes {
  const person = { ...about, senderId: indexable(about.senderId) };
  const list = async () => {
    const rows = await db
      .selectFrom('notes')
      .select(['topic', 'text'])
      .where((eb) => eb.and(person))
      .orderBy('topic')
      .execute();
    return Object.fromEntries(rows.map(({ topic, text }) => [topic, text]));
  };
  return {
    list,
    async set(topic, text) {
      if (topic.length > MAX_TOPIC_LENGTH || text.length > MAX_NOTE_LENGTH) {
        throw new SwitchboardError(
          'too_large',
          `A topic may have ${MAX_TOPIC_LENGTH} characters, and a note ${MAX_NOTE_LENGTH}`,
        );
      }
      const topics = Object.keys(await list());
      if (topics.length >= MAX_NOTES && !topics.includes(topic)) {
        throw new SwitchboardError('too_large', `There are ${MAX_NOTES} notes already`, { hint: 'Remove one.' });
      }
      await db
        .insertInto('notes')
        .values({ ...person, topic, text })
        .onConflict((conflict) =>
          conflict.columns(['assistant', 'channel', 'senderId', 'topic']).doUpdateSet({ text, updatedAt: sql`now()` }),
        )
        .execute();
    },
    async delete(topic) {
      await db
        .deleteFrom('notes')
        .where((eb) => eb.and({ ...person, topic }))
        .execute();
    },
  };
}
