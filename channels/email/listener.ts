import { type ChannelHealth, describeError, SwitchboardError } from 'switchboard/sdk';
import { backOff } from '../_transport/backoff.ts';
import { ImapSession, type ImapSettings } from './imap-session.ts';
import type { EmailContext } from './inbound.ts';
import { MailboxReader } from './mailbox-reader.ts';
import type { AccessTokens } from './oauth2.ts';

/** A connection that ends sooner than this has not shown that the trouble is over. */
const STEADY_MS = 10_000;

/** Reads the mailbox until it is stopped. After any failure it begins again from the stored cursor, on a new connection. */
export function listen(context: EmailContext, imap: ImapSettings, oauth2: AccessTokens | undefined) {
  const stopping = new AbortController();
  const { signal } = stopping;
  const reader = new MailboxReader(context, imap);
  const tokens = imap.password ? undefined : oauth2;
  let health: ChannelHealth = { status: 'connecting' };
  let session: ImapSession | undefined;

  async function follow(): Promise<never> {
    const accessToken = await tokens?.get();
    signal.throwIfAborted();
    session = new ImapSession(imap, { user: imap.user ?? context.settings.address, pass: imap.password, accessToken });
    let cursor = await reader.open(session);
    for (;;) {
      cursor = await reader.catchUp(session, cursor, signal);
      health = { status: 'up', detail: 'IMAP' };
      await session.rest();
      signal.throwIfAborted();
    }
  }

  async function run(): Promise<void> {
    for (let failures = 0; !signal.aborted; failures++) {
      const began = performance.now();
      const error: unknown = await follow().catch((thrown) => thrown);
      session?.close();
      if (signal.aborted) return;
      if (health.status === 'up' && performance.now() - began > STEADY_MS) failures = 0;

      const detail = describeError(error);
      if (detail !== health.detail) context.logger.warn({ error: detail }, 'The mailbox cannot be read for now');
      health = { status: 'down', detail };
      if (error instanceof SwitchboardError && error.code === 'unauthorized') tokens?.forget();
      await backOff(failures, error instanceof SwitchboardError ? error : { retryable: true }, signal);
    }
  }

  const ended = run();
  return {
    health: () => health,
    async stop(): Promise<void> {
      stopping.abort();
      session?.close();
      await ended;
    },
  };
}
