import { GatewayDispatchEvents as Events } from 'discord.js';
import { type ChannelContext, type ChannelHealth, describeError, SwitchboardError } from 'switchboard/sdk';
import { backOff } from '../_transport/backoff.ts';
import type { Bookmark } from './bookmark.ts';
import { connect, type Login, type OnEvent } from './connection.ts';
import { claimLogin, findGateway } from './logins.ts';
import type { DiscordSettings } from './manifest.ts';
import type { DiscordApi } from './rest.ts';

/** A connection that ends sooner counts as a failure, so that a flapping link backs off too. */
const STEADY_MS = 30_000;
/** By then the session has lapsed, or its own address has gone. */
const MAX_RESUMES = 8;
/** One that another process left may have lapsed long ago. */
const MAX_INHERITED_RESUMES = 3;

type Context = Pick<ChannelContext<DiscordSettings>, 'settings' | 'storage' | 'logger'>;

/** Stays connected until `stop` aborts, or Discord refuses in a way that only an admin can mend. */
export function listen(
  { settings, storage, logger }: Context,
  { api, bookmark }: { api: DiscordApi; bookmark: Bookmark },
  onEvent: OnEvent,
  stop: AbortSignal,
) {
  let health: ChannelHealth = { status: 'connecting' };
  let login: Login | undefined;
  let resumes = 0;

  const noticeEvent: OnEvent = (name, data) => {
    if (name === Events.Ready || name === Events.Resumed) {
      if (health.status === 'down') logger.info('Connected to Discord again');
      health = { status: 'up', detail: 'Gateway socket' };
      resumes = 0;
    }
    onEvent(name, data);
    if (health.status === 'up') bookmark.move(() => login?.session);
  };

  async function inherit(): Promise<Login | undefined> {
    const session = await bookmark.open();
    resumes = MAX_RESUMES - MAX_INHERITED_RESUMES;
    return session && { token: settings.bot_token, gateway: await findGateway(api, stop), session };
  }

  async function attempt(): Promise<SwitchboardError> {
    try {
      login ??= await inherit();
      if (!login?.session || ++resumes > MAX_RESUMES) {
        login = { token: settings.bot_token, gateway: await claimLogin(api, storage, stop), session: null };
      }
      stop.throwIfAborted();
      return await connect(login, noticeEvent, stop);
    } catch (error) {
      if (error instanceof SwitchboardError) return error;
      return new SwitchboardError('unavailable', `Could not log in: ${describeError(error)}`, { retryable: true });
    }
  }

  async function stayConnected(): Promise<void> {
    for (let failures = 0; !stop.aborted; failures++) {
      const startedAt = Date.now();
      const error = await attempt();
      if (stop.aborted) return;
      if (health.status === 'up' && Date.now() - startedAt > STEADY_MS) failures = 0;
      const detail = describeError(error);
      if (health.detail !== detail) logger[error.retryable ? 'warn' : 'error'](detail);
      health = { status: 'down', detail };
      if (error.code === 'unauthorized') return;
      await backOff(failures, error, stop);
    }
  }

  return { health: () => health, closed: stayConnected() };
}
