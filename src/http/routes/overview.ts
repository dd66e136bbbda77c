import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Database } from '../../store/database.ts';
import { queueDepth, traffic } from '../../store/reports/traffic.ts';
import { endpoint } from '../endpoint.ts';
import { timestamp } from '../shapes.ts';

const HOUR_MS = 3_600_000;
const PERIODS = {
  day: { stepMs: HOUR_MS, count: 24 },
  week: { stepMs: 6 * HOUR_MS, count: 28 },
  month: { stepMs: 24 * HOUR_MS, count: 30 },
};

const trafficQuery = z.object({
  period: z.enum(['day', 'week', 'month']).default('day'),
  utc_offset_minutes: z.coerce.number().int().min(-840).max(840).default(0).describe('Of the clock that steps follow'),
});

const figures = z.object({
  messages: z.number(),
  peak_queue: z.number().describe('The most messages that were waiting for an answer at one moment'),
  median_reply_ms: z.number().nullable().describe("From a message's arrival until its reply was written"),
  p95_reply_ms: z.number().nullable(),
  spend_usd: z.number(),
  failed_calls: z.number(),
  unpriced_calls: z.number(),
});
export const trafficAnswer = z.object({ total: figures, steps: z.array(figures.extend({ at: timestamp })) });
export const queueAnswer = z.object({
  messages: z.number().describe('Stored, and not yet answered'),
  replies: z.number().describe('Written, and not yet delivered'),
  oldest_at: timestamp.nullable().describe('When the first of those messages came'),
});

export function overviewRoutes(api: FastifyInstance, { db }: { db: Database }): void {
  endpoint(api, 'GET /queue', { summary: 'Show what is waiting now', response: queueAnswer }, () => queueDepth(db));

  endpoint(
    api,
    'GET /traffic',
    {
      summary: 'Show messages, queue depth, latency and spend over time',
      query: trafficQuery,
      response: trafficAnswer,
    },
    ({ query }) => {
      const { stepMs, count } = PERIODS[query.period];
      const offsetMs = query.utc_offset_minutes * 60_000;
      const currentStep = Math.floor((Date.now() + offsetMs) / stepMs);
      return traffic(db, { start: new Date((currentStep + 1 - count) * stepMs - offsetMs), stepMs, count });
    },
  );
}
