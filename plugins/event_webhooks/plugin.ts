import { createHash, createHmac } from 'node:crypto';
import { definePlugin } from 'switchboard/sdk';
import { z } from 'zod';

const RETRY_WAITS_MS = [2000, 30_000, 300_000, 1_800_000, 7_200_000, 21_600_000];
const SWEEP_MS = 2000;
/** Longer than a request can take. After it, an attempt whose process has died is made again. */
const CLAIM_MS = 60_000;
const KEEP_MS = 2 * 86_400_000;

interface Endpoint {
  url: string;
  secret: string;
  events: string[];
}

const deliverySchema = z.object({
  id: z.string(),
  endpoint: z.string(),
  body: z.string(),
  attempts: z.number(),
  dueAt: z.number(),
});
type Delivery = z.output<typeof deliverySchema>;

/** An address may hold a secret, so a stored delivery has only this of it. */
const nameOf = ({ url }: Endpoint) => createHash('sha256').update(url).digest('hex').slice(0, 16);

/** The config has checked that the pattern fits some event, so it has no other special characters than these. */
const matches = (pattern: string, name: string) =>
  new RegExp(`^${pattern.replaceAll('.', '\\.').replace(/\*+/g, '.*')}$`).test(name);

function signature({ secret }: Endpoint, signed: string): string {
  const key = secret.startsWith('whsec_') ? Buffer.from(secret.slice('whsec_'.length), 'base64') : secret;
  return `v1,${createHmac('sha256', key).update(signed).digest('base64')}`;
}

export default definePlugin<{ endpoints: Endpoint[] }>(({ settings, on, storage, fetch, logger, role }) => {
  const { endpoints } = settings;

  async function post(endpoint: Endpoint, { id, body }: Delivery): Promise<void> {
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers = {
      'content-type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': signature(endpoint, `${id}.${timestamp}.${body}`),
    };
    const { ok, status } = await fetch(endpoint.url, { method: 'POST', headers, body });
    if (!ok) throw new Error(`It answered ${status}`);
  }

  async function attempt(key: string, delivery: Delivery): Promise<void> {
    if ((await storage.increment(`claim ${key} ${delivery.attempts}`, { ttlMs: CLAIM_MS })) > 1) return;
    const endpoint = endpoints.find((candidate) => nameOf(candidate) === delivery.endpoint);
    try {
      if (endpoint) await post(endpoint, delivery);
      await storage.delete(key);
    } catch (error) {
      const waitMs = RETRY_WAITS_MS[delivery.attempts];
      if (waitMs) {
        const again = { ...delivery, attempts: delivery.attempts + 1, dueAt: Date.now() + waitMs };
        return storage.set(key, again, { ttlMs: KEEP_MS });
      }
      logger.error(
        { event: delivery.id, host: endpoint && new URL(endpoint.url).host, error },
        'An event could not be delivered',
      );
      await storage.delete(key);
    }
  }

  on('*', async (event) => {
    const wants = ({ events }: Endpoint) => events.some((pattern) => matches(pattern, event.name));
    const body = JSON.stringify({ type: event.name, timestamp: event.at, data: event.data });
    const deliveries = endpoints.filter(wants).map(async (endpoint) => {
      const delivery = { id: event.id, endpoint: nameOf(endpoint), body, attempts: 0, dueAt: Date.now() };
      const key = `due ${event.at} ${event.id} ${delivery.endpoint}`;
      await storage.set(key, delivery, { ttlMs: KEEP_MS });
      await attempt(key, delivery);
    });
    await Promise.all(deliveries);
  });

  let timer: NodeJS.Timeout | undefined;
  async function sweep(): Promise<void> {
    try {
      for (const { key, value } of await storage.list('due ')) {
        const delivery = deliverySchema.parse(value);
        // One that was delivered since it was listed is gone.
        if (timer && delivery.dueAt <= Date.now() && (await storage.get(key))) await attempt(key, delivery);
      }
    } catch (error) {
      logger.debug({ error }, 'Waiting events could not be read');
    }
    timer?.refresh();
  }

  return {
    start() {
      if (role !== 'local') timer = setTimeout(sweep, SWEEP_MS);
    },
    stop() {
      clearTimeout(timer);
      timer = undefined;
    },
  };
});
