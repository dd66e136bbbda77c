import { type Destination, type PluginStorage, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { isAddress } from './address.ts';
import { digest } from './digest.ts';

const REMEMBERED_MS = 400 * 24 * 3_600_000;

/** All that a reply's headers need. It is taken from the mail being answered, never from the sender's latest. */
export interface ReplyTo {
  to: string;
  conversation: string;
  /** Left out of a mail that answers nothing. */
  parent?: { subject: string; messageId: string | undefined; references: string[] };
}

const thread = z.object({ conversation: z.string(), topic: z.string() });
type Thread = z.infer<typeof thread>;

/** Which conversation each Message-ID belongs to. Every key holds the person, so nobody can name their way into another's. */
export function threads(storage: PluginStorage) {
  const keyOf = (person: string, messageId: string) => `thread:${digest(person, messageId)}`;
  return {
    /** The thread of the latest of these mails that is known. */
    async find(person: string, messageIds: string[]): Promise<Thread | undefined> {
      for (const messageId of messageIds.toReversed()) {
        const { data } = thread.safeParse(await storage.get(keyOf(person, messageId)));
        if (data) return data;
      }
      return undefined;
    },
    remember: (person: string, messageId: string, found: Thread) =>
      storage.set(keyOf(person, messageId), found, { ttlMs: REMEMBERED_MS }),
  };
}

/** Unprompted mails to one person share a conversation, which their answers join. */
export function destination(address: string): Destination<ReplyTo> {
  const to = address.trim().toLowerCase();
  if (!isAddress(to)) {
    throw new SwitchboardError('invalid_request', `${JSON.stringify(address.slice(0, 100))} is not an email address`, {
      hint: 'Write one bare address, such as ann@example.com.',
    });
  }
  return { conversation: to, replyTo: { to, conversation: to } };
}
