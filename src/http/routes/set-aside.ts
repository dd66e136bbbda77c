import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Database } from '../../store/database.ts';
import { listSetAside, retrySetAside } from '../../store/set-aside.ts';
import { excerpt } from '../../text/clip.ts';
import { endpoint } from '../endpoint.ts';
import { timestamp } from '../shapes.ts';

const MOST_ITEMS = 500;
const LONGEST_TEXT = 500;

const retryBody = z.strictObject({ ids: z.array(z.string().max(30)).min(1).max(MOST_ITEMS) });

export const setAsideAnswer = z.object({
  total: z.number(),
  items: z
    .array(
      z.object({
        id: z.string(),
        kind: z.enum(['message', 'reply']),
        conversation_id: z.string(),
        assistant: z.string(),
        channel: z.string(),
        text: z.string().describe('Its beginning'),
        error: z.string(),
        at: timestamp,
      }),
    )
    .describe(`The oldest ${MOST_ITEMS}`),
});
const retriedAnswer = z.object({ retried: z.array(z.string()).describe('Those of the ids that were set aside') });

export function setAsideRoutes(api: FastifyInstance, { db }: { db: Database }): void {
  endpoint(
    api,
    'GET /set-aside',
    { summary: 'List what could not be answered or delivered', response: setAsideAnswer },
    async () => {
      const all = await listSetAside(db);
      const items = all.slice(0, MOST_ITEMS).map(({ conversationId, scope: _, text, ...item }) => ({
        ...item,
        conversation_id: conversationId,
        text: excerpt(text, LONGEST_TEXT),
      }));
      return { total: all.length, items };
    },
  );

  endpoint(
    api,
    'POST /set-aside/retry',
    { summary: 'Put set-aside items back in line', body: retryBody, status: 202, response: retriedAnswer },
    async ({ body }) => ({ retried: await retrySetAside(db, body.ids) }),
  );
}
