import type { Task } from '../config/config.ts';
import type { HttpClient } from '../net/guarded-client.ts';
import type { Channel } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';

const TIMEOUT_MS = 15_000;
const MAX_ANSWER_BYTES = 1_000_000;

/** Takes results from the outbox to their tasks' webhooks. The address and headers are read now, and never stored. */
export function taskWebhookChannel(tasks: ReadonlyMap<string, Task>, http: HttpClient): Channel {
  return {
    health: () => ({ status: 'up' }),
    format: (markdown) => [markdown],
    async send({ key, text, replyTo }) {
      const to = tasks.get(String(replyTo.task))?.deliver;
      // What a tool says in the middle of a run has nobody to go to.
      if (!replyTo.task) return key;
      if (!to || !('webhook' in to)) {
        throw new SwitchboardError('not_found', `The task "${replyTo.task}" no longer has a webhook`);
      }

      const { status } = await http.request({
        method: 'POST',
        url: to.webhook,
        headers: { 'content-type': 'application/json', 'idempotency-key': key, ...to.headers },
        body: JSON.stringify({ ...replyTo, text }),
        timeoutMs: TIMEOUT_MS,
        maxBytes: MAX_ANSWER_BYTES,
      });
      if (status < 300) return key;
      throw new SwitchboardError('http_status', `The webhook answered ${status}`, {
        retryable: status >= 500 || status === 408 || status === 429,
      });
    },
  };
}
