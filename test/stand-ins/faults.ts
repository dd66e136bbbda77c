import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** How calls go wrong. With neither `times` nor `forMs`, it lasts until it is lifted. */
export interface Fault {
  times?: number;
  /** Counted from the first call that meets the fault. */
  forMs?: number;

  /** Waits before doing anything else. Alone, it makes a call slow and lets it succeed. */
  delayMs?: number;
  /** Like `delayMs`, until the promise resolves. */
  until?: Promise<unknown>;
  /** An HTTP status. 429 carries `retryAfterSeconds`, or 1. */
  status?: number;
  retryAfterSeconds?: number;
  /** The platform's error code, such as Slack's `channel_not_found`. */
  error?: string;
  /** Closes the connection, or leaves it open, with no answer. */
  connection?: 'drop' | 'hang';
  /** The call takes effect all the same: the post is made, and the caller is not told. */
  accept?: boolean;
  /** Told of each call that meets the fault. */
  onStrike?(): void;
}

export type Answer = { status?: number; body?: object };

export class Faults {
  readonly #active = new Set<{ method: string; fault: Fault; left: number; endsAt?: number }>();

  add(method: string, fault: Fault): () => void {
    const entry = { method, fault, left: fault.times ?? Infinity };
    this.#active.add(entry);
    return () => void this.#active.delete(entry);
  }

  /** Answers a call with what `act` gives, unless a fault is in the way. `refusal` is the answer for an error code. */
  async answer(
    method: string,
    response: ServerResponse,
    act: () => Answer,
    refusal: (error: string) => Answer,
  ): Promise<void> {
    const fault = this.#take(method) ?? {};
    fault.onStrike?.();
    if (fault.delayMs) await sleep(fault.delayMs, undefined, { ref: false });
    await fault.until;
    const json = ({ status = 200, body }: Answer) =>
      void response.writeHead(status, body && { 'content-type': 'application/json' }).end(JSON.stringify(body));

    if (!fault.status && !fault.error && !fault.connection) return json(act());
    if (fault.accept) act();
    if (fault.error) return json(refusal(fault.error));
    if (fault.status === 429) response.setHeader('retry-after', fault.retryAfterSeconds ?? 1);
    if (fault.status) response.writeHead(fault.status).end();
    if (fault.connection === 'drop') response.destroy();
  }

  #take(method: string): Fault | undefined {
    for (const entry of this.#active) {
      if (entry.method !== method && entry.method !== '*') continue;
      entry.endsAt ??= Date.now() + (entry.fault.forMs ?? Infinity);
      if (entry.left-- > 0 && Date.now() < entry.endsAt) return entry.fault;
      this.#active.delete(entry);
    }
    return undefined;
  }
}
