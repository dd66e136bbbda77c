import { SocketModeClient } from '@slack/socket-mode';
import type { WebClientOptions } from '@slack/web-api';
import { type ChannelHealth, describeError, type Logger, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { backOff } from '../_transport/backoff.ts';
import { parseJson } from '../_transport/parse-json.ts';
import type { HandleEvent } from './bolt-app.ts';
import { slackError } from './errors.ts';

const CONNECT_TIMEOUT_MS = 20_000;
/** A connection that ends sooner counts as a failure, so that a flapping link backs off too. */
const STEADY_MS = 30_000;

const controlFrame = z.discriminatedUnion('type', [
  z.object({ type: z.literal('hello'), num_connections: z.number().default(1) }),
  z.object({ type: z.literal('disconnect'), reason: z.string().default('no reason') }),
]);

interface Delivery {
  body: unknown;
  ack(): Promise<void>;
}

/**
 * Socket Mode. Each connection has an SDK client of its own, with the SDK's reconnection off: that gives up when Slack
 * is unreachable, and throws where nothing can catch it.
 */
export function socketReceiver(appToken: string, options: WebClientOptions, handleEvent: HandleEvent, logger: Logger) {
  let health: ChannelHealth = { status: 'connecting' };

  async function storeThenAck({ body, ack }: Delivery): Promise<void> {
    try {
      await handleEvent(body);
      await ack();
    } catch (error) {
      logger.warn(`A Slack event was not acknowledged, so Slack will send it again: ${describeError(error)}`);
    }
  }

  function greeted(connections: number): void {
    if (health.status === 'down') logger.info('Connected to Slack again');
    health = { status: 'up' };
    if (connections <= 1) return;
    logger.warn(
      `Slack counts ${connections} open sockets for this app, and sends each event to only one of them. ` +
        'Stop any other program that uses this app_token.',
    );
  }

  /** Holds one connection until it ends or `stop` aborts, and resolves to why it ended. */
  async function connect(stop: AbortSignal): Promise<SwitchboardError> {
    const attempt = new AbortController();
    const ended = new Promise((resolve) => attempt.signal.addEventListener('abort', resolve));
    const end = (reason: unknown) => attempt.abort(slackError('apps.connections.open', reason));
    const close = () => end(connectionEnded('it closed'));
    const timer = setTimeout(() => end(connectionEnded('no greeting came')), CONNECT_TIMEOUT_MS);
    stop.addEventListener('abort', close);

    const client = new SocketModeClient({
      appToken,
      autoReconnectEnabled: false,
      logger: options.logger,
      clientOptions: { ...options, fetch: (url, init) => fetch(url, { ...init, signal: attempt.signal }) },
    });
    client.on('slack_event', storeThenAck);
    client.on('disconnected', close);
    client.on('ws_message', (data: unknown) => {
      const frame = controlFrame.safeParse(parseJson(String(data))).data;
      if (frame?.type === 'disconnect') end(connectionEnded(frame.reason));
      if (frame?.type !== 'hello' || attempt.signal.aborted) return;
      clearTimeout(timer);
      greeted(frame.num_connections);
    });
    client.start().catch(end);

    await ended;
    clearTimeout(timer);
    stop.removeEventListener('abort', close);
    const error = slackError('apps.connections.open', attempt.signal.reason);
    if (!stop.aborted) report(error);
    await client.disconnect();
    return error;
  }

  function report(error: SwitchboardError): void {
    const detail = describeError(error);
    if (health.detail !== detail) logger[error.retryable ? 'warn' : 'error'](detail);
    health = { status: 'down', detail };
  }

  return {
    health: () => health,

    /** Stays connected until `signal` aborts, and resolves once the socket has closed. */
    async listen(signal: AbortSignal): Promise<void> {
      health = { status: 'connecting' };
      for (let failures = 0; !signal.aborted; failures++) {
        const startedAt = Date.now();
        const error = await connect(signal);
        if (Date.now() - startedAt > STEADY_MS) failures = 0;
        await backOff(failures, error, signal);
      }
    },
  };
}

function connectionEnded(reason: string): SwitchboardError {
  const hint = reason === 'link_disabled' ? "Turn Socket Mode on in the Slack app's settings." : 'Connecting again.';
  return new SwitchboardError('unavailable', `The Slack socket ended: ${reason}`, { retryable: true, hint });
}
