import { type FetchQueryObject, ImapFlow } from 'imapflow';
import { describeError, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import type { EmailSettings } from './manifest.ts';
import { endpointOf } from './server.ts';

export type ImapSettings = NonNullable<EmailSettings['imap']>;

/** A download gets as long as it would take at this speed, on top of the timeout. */
const SLOWEST_BYTES_PER_MS = 100;

const failure = z
  .object({
    authenticationFailed: z.boolean(),
    mailboxMissing: z.boolean(),
    responseStatus: z.string(),
    responseText: z.string(),
    serverResponseCode: z.string(),
  })
  .partial()
  .catch({});

/** One connection, which only reads. Every command has a deadline, because a dead connection raises no error. */
export class ImapSession {
  readonly #client: ImapFlow;
  readonly #settings: ImapSettings;
  #hasNews = false;
  #wake = () => {};

  constructor(settings: ImapSettings, auth: { user: string; pass?: string; accessToken?: string }) {
    const { host, port, tls } = endpointOf('imap', settings);
    this.#settings = settings;
    this.#client = new ImapFlow({
      host,
      port,
      auth,
      secure: tls === 'implicit',
      doSTARTTLS: tls === 'starttls',
      logger: false,
      disableAutoIdle: true,
    });
    const wake = () => {
      this.#hasNews = true;
      this.#wake();
    };
    this.#client.on('exists', wake).on('close', wake).on('error', wake);
  }

  async open(): Promise<{ validity: string; nextUid: number; count: number }> {
    await this.#ask(() => this.#client.connect());
    const box = await this.#ask(() => this.#client.mailboxOpen(this.#settings.mailbox, { readOnly: true }));
    const nextUid = box.uidNext || ((await this.uidsAfter(0)).at(-1) ?? 0) + 1;
    return { validity: String(box.uidValidity), nextUid, count: box.exists };
  }

  async uidsAfter(last: number): Promise<number[]> {
    this.#hasNews = false;
    await this.#ask(() => this.#client.noop());
    const uids = await this.#ask(() => this.#client.search({ uid: `${last + 1}:*` }, { uid: true }));
    if (!uids) {
      throw new SwitchboardError('unavailable', 'IMAP: the mailbox could not be searched', { retryable: true });
    }
    // `n:*` always includes the newest message, even if that is below n.
    return uids.filter((uid) => uid > last).sort((a, b) => a - b);
  }

  /** The envelopes from this position in the mailbox to its end. */
  envelopesFrom(position: number) {
    return this.#ask(() => this.#client.fetchAll(`${position}:*`, { envelope: true }));
  }

  /** Undefined if the server does not hand the message over. */
  async fetch(uid: number, query: FetchQueryObject, expectedBytes = 0) {
    const fetch = () =>
      this.#client.fetchOne(String(uid), query, { uid: true }).catch((error) => {
        if (failure.parse(error).responseStatus !== 'NO') throw error;
      });
    return (await this.#ask(fetch, expectedBytes / SLOWEST_BYTES_PER_MS)) || undefined;
  }

  /** Waits until the server tells of new mail, the connection ends, or it is time to look anyway. */
  async rest(): Promise<void> {
    if (this.#hasNews) return;
    this.#client.idle().catch(() => {});
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      timer = setTimeout(resolve, this.#settings.poll_seconds * 1000);
    });
    clearTimeout(timer);
  }

  close(): void {
    this.#client.close();
    this.#hasNews = true;
    this.#wake();
  }

  async #ask<T>(command: () => Promise<T>, extraMs = 0): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      const timeoutMs = this.#settings.timeout_seconds * 1000 + extraMs;
      timer = setTimeout(() => reject(new Error('the server did not answer in time')), timeoutMs);
    });
    try {
      return await Promise.race([command(), late]);
    } catch (error) {
      throw this.#explain(error);
    } finally {
      clearTimeout(timer);
    }
  }

  /** The library's error is not kept as the cause: it can hold the command that carried the password. */
  #explain(error: unknown): SwitchboardError {
    const { authenticationFailed, mailboxMissing, responseStatus, responseText, serverResponseCode } =
      failure.parse(error);
    const message = `IMAP: ${responseText ?? describeError(error)}`;
    if (authenticationFailed && responseStatus && serverResponseCode !== 'UNAVAILABLE') {
      return new SwitchboardError('unauthorized', message, {
        hint: 'Check imap.user and imap.password. Gmail needs an app password or oauth2, and Microsoft 365 needs oauth2.',
      });
    }
    if (mailboxMissing) return new SwitchboardError('not_found', message, { hint: 'Check imap.mailbox.' });
    const hint = 'If this lasts, check imap.host, imap.port and imap.tls.';
    return new SwitchboardError('unavailable', message, { retryable: true, hint });
  }
}
