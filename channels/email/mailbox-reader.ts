import type { FetchMessageObject } from 'imapflow';
import { SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { digest } from './digest.ts';
import type { ImapSession, ImapSettings } from './imap-session.ts';
import { type EmailContext, NOBODY, takeMail } from './inbound.ts';
import { MAX_MAIL_BYTES } from './mail.ts';

const CLOCK_SKEW_MS = 60_000;
const DAY_MS = 24 * 3_600_000;
const OLD_MAILS_NOTED = 100;
/** What is read of a mail that is too large. Its text comes ahead of its files. */
const BEGINNING_BYTES = 1_000_000;
const MAX_FETCH_ATTEMPTS = 12;

const cursorShape = z.object({
  validity: z.string(),
  /** Every mail up to this one is stored, refused, or older than the channel. */
  uid: z.number(),
  // The rest is for when the server renumbers its mail, and UIDs no longer say what is new.
  renumberedUpTo: z.number(),
  /** Mail that arrived before this time is not new. */
  since: z.number(),
  /** The newest mails of the first connection, which are too close to `since` for a clock to judge. */
  old: z.array(z.string()),
});
type Cursor = z.infer<typeof cursorShape>;

const markOf = ({ envelope }: FetchMessageObject) =>
  digest(envelope?.messageId, envelope?.subject, timeOf(envelope?.date), envelope?.from?.[0]?.address).slice(0, 12);
const timeOf = (date: Date | string | undefined) => new Date(date ?? Number.NaN).getTime();

/** A move between servers can reset the time of arrival, so the Date header has a say too. */
const isOld = (mail: FetchMessageObject, { since, old }: Cursor) =>
  timeOf(mail.internalDate) < since || timeOf(mail.envelope?.date) < since - DAY_MS || old.includes(markOf(mail));

/** Takes a mailbox's new mail in order. The cursor passes a mail only once its outcome is stored. */
export class MailboxReader {
  readonly #context: EmailContext;
  readonly #key: string;
  #failing = { uid: 0, attempts: 0 };

  constructor(context: EmailContext, { user = context.settings.address, mailbox }: ImapSettings) {
    this.#context = context;
    // Not by host: the same mailbox may be reached by a new name, and another one has another UIDVALIDITY.
    this.#key = `cursor:${digest(user.toLowerCase(), mailbox)}`;
  }

  /** Connects, and finds the place to go on from. */
  async open(session: ImapSession): Promise<Cursor> {
    const { validity, nextUid, count } = await session.open();
    const { data: saved } = cursorShape.safeParse(await this.#context.storage.get(this.#key));
    if (saved?.validity === validity && saved.uid < nextUid) return saved;
    if (saved) return this.#save({ ...saved, validity, uid: 0, renumberedUpTo: nextUid - 1 });

    const newest = count > 0 ? await session.envelopesFrom(Math.max(1, count - OLD_MAILS_NOTED + 1)) : [];
    const old = newest.filter(({ uid }) => uid < nextUid).map(markOf);
    return this.#save({ validity, uid: nextUid - 1, renumberedUpTo: 0, since: Date.now() - CLOCK_SKEW_MS, old });
  }

  async catchUp(session: ImapSession, from: Cursor, signal: AbortSignal): Promise<Cursor> {
    let cursor = from;
    for (const uid of await session.uidsAfter(cursor.uid)) {
      signal.throwIfAborted();
      const mail = await session.fetch(uid, { size: true, internalDate: true, envelope: true });
      if (!mail) await this.#giveUpOrThrow(session, uid);
      else if (uid > cursor.renumberedUpTo || !isOld(mail, cursor)) await this.#take(session, mail);
      const arrivedAt = Math.min(timeOf(mail?.internalDate) || 0, Date.now());
      const since = uid > cursor.renumberedUpTo ? Math.max(cursor.since, arrivedAt - DAY_MS) : cursor.since;
      cursor = await this.#save({ ...cursor, uid, since });
    }
    return cursor;
  }

  async #take(session: ImapSession, { uid, size = 0 }: FetchMessageObject): Promise<void> {
    const isTooLarge = size > MAX_MAIL_BYTES;
    const maxLength = isTooLarge ? BEGINNING_BYTES : MAX_MAIL_BYTES;
    const fetched = await session.fetch(uid, { source: { maxLength } }, Math.min(size, maxLength));
    if (fetched?.source) await takeMail(this.#context, fetched.source, isTooLarge ? size : undefined);
    else await this.#giveUpOrThrow(session, uid);
  }

  /** A mail that was deleted meanwhile is passed at once, and one that the server cannot read only after many tries. */
  async #giveUpOrThrow(session: ImapSession, uid: number): Promise<void> {
    if (!(await session.uidsAfter(uid - 1)).includes(uid)) return;
    this.#failing = { uid, attempts: this.#failing.uid === uid ? this.#failing.attempts + 1 : 1 };
    const reason = `the IMAP server does not hand over the mail with UID ${uid}`;
    if (this.#failing.attempts < MAX_FETCH_ATTEMPTS) {
      throw new SwitchboardError('unavailable', `Waiting: ${reason}`, { retryable: true });
    }
    await this.#context.refuse(NOBODY, `was passed over: ${reason}`);
  }

  async #save(cursor: Cursor): Promise<Cursor> {
    await this.#context.storage.set(this.#key, cursor);
    return cursor;
  }
}
