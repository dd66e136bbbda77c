import { randomUUID } from 'node:crypto';
import { asksForFreshStart } from '../agent/fresh-start.ts';
import type { TurnStart } from '../agent/journal.ts';
import type { InboxMessage } from '../store/inbox.ts';
import { MAX_MESSAGES_A_TURN, type Work } from '../store/work.ts';

/** A turn holds its images until it commits, so a message that would bring it more files than this goes into the next. */
const MAX_FILES_A_TURN = 20;

const standsAlone = (message: InboxMessage) => message.signal || message.staff || asksForFreshStart(message);

/**
 * The turn to run: the unfinished one, or else a new one for the messages that wait.
 * Where a turn acts on someone's behalf, through tools or a workflow, it ends where another sender's messages begin.
 */
export function nextTurn(
  { turn, messages }: Pick<Work, 'turn' | 'messages'>,
  { oneSender }: { oneSender: boolean },
): TurnStart | undefined {
  if (turn) {
    const { id, sender, replyTo, progress, draft } = turn;
    return {
      record: { id, sender, replyTo, progress },
      draft,
      isNew: false,
      messages: messages.filter(({ turnId }) => turnId === id),
    };
  }
  const [first] = messages;
  if (!first) return undefined;

  const filesUpTo = (index: number) =>
    messages.slice(0, index + 1).reduce((count, { attachments }) => count + attachments.length, 0);
  const belongsToAnother = messages.findIndex(
    (message, index) =>
      index > 0 &&
      (standsAlone(first) ||
        standsAlone(message) ||
        index >= MAX_MESSAGES_A_TURN ||
        (message.attachments.length > 0 && filesUpTo(index) > MAX_FILES_A_TURN) ||
        (oneSender && message.sender.id !== first.sender.id)),
  );
  const taken = belongsToAnother === -1 ? messages : messages.slice(0, belongsToAnother);
  const { sender, replyTo } = taken.at(-1) ?? first;
  const record = { id: randomUUID(), sender, replyTo, progress: { said: [], saidSent: 0, steps: 0, failures: 0 } };
  return { record, messages: taken, draft: null, isNew: true };
}
