import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import type { Metrics } from '../log/metrics.ts';
import type { LiveChannels } from '../outbound/live-channels.ts';
import type { Database } from '../store/database.ts';
import { queueDepth } from '../store/reports/traffic.ts';
import { withDeadline } from '../time/deadline.ts';

const STORE_TIMEOUT_MS = 2000;

export interface ScrapeParts {
  db: Database;
  metrics: Metrics;
  channels: LiveChannels;
  /** A worker listens on no channel, and serves only its own health and metrics. */
  isWorker: boolean;
}

/** Its monitors cannot be stopped, so gateways in one process share them. They begin with the first scrape. */
const ofProcess = new Registry();
collectDefaultMetrics({ register: ofProcess });

/** What the gateway has counted, how things stand now, and the process's own figures, for Prometheus. */
export async function scrape({
  db,
  metrics,
  channels,
  isWorker,
}: ScrapeParts): Promise<{ type: string; text: string }> {
  const now = new Registry();
  if (!isWorker) measureChannels(now, channels);
  await measureQueue(now, db);
  const all = Registry.merge([await metrics.registry(), now, ofProcess]);
  return { type: all.contentType, text: await all.metrics() };
}

function gauge(registry: Registry, name: string, help: string, labelNames: string[] = []): Gauge {
  return new Gauge({ name: `switchboard_${name}`, help, labelNames, registers: [registry] });
}

function measureChannels(registry: Registry, channels: LiveChannels): void {
  const up = gauge(registry, 'channel_up', 'Whether the channel is up', ['assistant', 'channel']);
  for (const { assistant, channel, status } of channels.health()) up.set({ assistant, channel }, +(status === 'up'));
}

/** Without the store, the queue's figures are left out: a zero would say that all is well. */
async function measureQueue(registry: Registry, db: Database): Promise<void> {
  const timeoutError = () => new Error('The database did not answer');
  const depth = await withDeadline(() => queueDepth(db), { timeoutMs: STORE_TIMEOUT_MS, timeoutError }).catch(
    () => undefined,
  );
  gauge(registry, 'store_up', 'Whether the database answered this scrape').set(depth ? 1 : 0);
  if (!depth) return;
  const ageMs = depth.oldest_at ? Math.max(0, Date.now() - Date.parse(depth.oldest_at)) : 0;
  gauge(registry, 'queue_messages', 'Messages that are stored, and not yet answered').set(depth.messages);
  gauge(registry, 'queue_replies', 'Replies that are written, and not yet delivered').set(depth.replies);
  gauge(registry, 'queue_age_seconds', 'How long the oldest unanswered message has waited').set(ageMs / 1000);
}
