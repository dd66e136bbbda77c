import { setTimeout as sleep } from 'node:timers/promises';
import type { SecretMask } from '../../log/secret-mask.ts';
import type { HttpClient } from '../../net/guarded-client.ts';
import { asSwitchboardError, SwitchboardError } from '../../sdk/errors.ts';
import { buildRequest, readBody } from '../../tools/requests/request.ts';
import { maskJson } from '../../tools/run-tool.ts';
import type { Variables } from '../../yaml/references.ts';
import type { Outcome } from '../machine/operations.ts';
import type { Effect } from '../machine/step.ts';

const WEBHOOK_RETRY_WAITS_MS = [1000, 4000];

type HttpEffect = Extract<Effect, { kind: 'http' }>;

interface Means {
  http: HttpClient;
  mask: SecretMask;
  variables: Variables;
  idempotencyKey: string;
  /** The request was begun before, and cut off. */
  again: boolean;
  signal: AbortSignal;
}

/** Makes a workflow's request. It throws only when the signal aborts: a failure is an outcome. */
export async function performHttp(effect: HttpEffect, means: Means): Promise<Outcome> {
  const { method, url, accept } = effect.request;
  // An output's webhook is a delivery: it is tried again, and its receiver tells copies apart by their key.
  const isDelivery = effect.body !== undefined;
  // The address as it was written: filled in, it could hold a credential.
  const asked = { method, url };
  const irreversible = method !== 'GET' && method !== 'HEAD';
  if (means.again && !isDelivery && (method === 'POST' || method === 'PATCH')) {
    return { ok: false, reason: 'The request was cut off, and its outcome is unknown', detail: asked, irreversible };
  }

  for (let attempt = 0; ; attempt++) {
    const waitMs = isDelivery ? WEBHOOK_RETRY_WAITS_MS[attempt] : undefined;
    let status: number | null = null;
    try {
      const response = await means.http.request({ ...(await buildRequest(effect, means)), isDelivery });
      status = response.status;
      if (status >= 300 && !accept.includes(status)) {
        throw new SwitchboardError('http_status', `The answer had status ${status}`, {
          retryable: status >= 500 || status === 429,
        });
      }
      const value = { status, body: isDelivery ? null : maskJson(await readBody(response), means.mask) };
      return { ok: true, value, detail: { ...asked, status }, irreversible };
    } catch (error) {
      means.signal.throwIfAborted();
      if (waitMs === undefined || !asSwitchboardError(error).retryable) {
        return { ok: false, reason: means.mask.describe(error), detail: { ...asked, status }, irreversible };
      }
      await sleep(waitMs, undefined, { signal: means.signal });
    }
  }
}
