import { classify, type Service, serviceError } from './errors.ts';

export interface Watch {
  /** Aborts when the caller gives up, or the service has been silent for too long. */
  signal: AbortSignal;
  /** Passes a stream on, and takes each event as a sign of life. */
  follow<Event>(stream: AsyncIterable<Event>): AsyncIterable<Event>;
}

/**
 * One HTTP call to a model. `call` resolves to undefined if the answer ended before it was complete.
 * Rejects with a SwitchboardError, or with the reason of `signal` once that has aborted.
 */
export async function attempt<Answer>(
  { service, timeoutSeconds, signal }: { service: Service; timeoutSeconds: number; signal: AbortSignal },
  call: (watch: Watch) => Promise<Answer | undefined>,
): Promise<Answer> {
  signal.throwIfAborted();
  const stop = new AbortController();
  const abort = () => stop.abort();
  const silence = setTimeout(abort, timeoutSeconds * 1000);
  signal.addEventListener('abort', abort);

  async function* follow<Event>(stream: AsyncIterable<Event>) {
    for await (const event of stream) {
      silence.refresh();
      yield event;
    }
  }

  try {
    const answer = await call({ signal: stop.signal, follow });
    signal.throwIfAborted();
    if (answer === undefined) throw serviceError(service, 'unavailable', 'ended its answer before it was complete');
    return answer;
  } catch (error) {
    // The SDKs end an aborted stream quietly, so the signals know better than the error what happened.
    signal.throwIfAborted();
    if (stop.signal.aborted) throw serviceError(service, 'timeout', `was silent for ${timeoutSeconds} s`);
    throw classify(error, service);
  } finally {
    clearTimeout(silence);
    signal.removeEventListener('abort', abort);
  }
}
