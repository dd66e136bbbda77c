import { announce } from '../outbound/held-conversation.ts';
import { defuse } from '../sdk/turn-context.ts';
import type { InboxMessage } from '../store/inbox.ts';
import type { StaffAction } from '../store/tables.ts';
import { excerpt } from '../text/clip.ts';
import { utilityOf } from './ask-model.ts';
import { readMessages } from './read-messages.ts';
import { briefForStaff } from './summary.ts';
import type { TurnScope } from './turn-scope.ts';

// While a conversation is with a person, all that is said still joins its history, so the assistant has it afterwards.

/** Hands the conversation over as soon as this turn has ended, ahead of any messages that wait. */
export function requestHandover({ journal, held }: TurnScope, reason: string): void {
  const { id, sender, replyTo } = journal.turn;
  const staff = { type: 'hand_over', reason: excerpt(reason, 500) } as const;
  journal.changes.signals.push({
    conversation: held.lease.conversation,
    platformId: `staff:${id}`,
    sender,
    replyTo,
    text: '',
    staff,
    sentAt: new Date(0),
  });
}

/** A turn for something that staff have done. */
export async function carryOut(scope: TurnScope, action: StaffAction): Promise<void> {
  const { journal, held } = scope;
  const aside = (text: string) =>
    journal.append({ role: 'assistant', content: [{ type: 'text', text: defuse(text) }] });

  if (action.type === 'reply') {
    aside(`(A human colleague wrote:) ${action.text}`);
    return journal.commit({ status: 'done' }, action.text);
  }
  if (action.type === 'hand_back') {
    if (held.lease.handover) aside('(The colleague has handed the conversation back to me.)');
    journal.changes.handover = null;
    await journal.commit({ status: 'done' });
    if (held.lease.handover) announce(held, 'conversation.handed_back', (place) => place);
    return;
  }
  const { reason } = action;
  const summary = await briefForStaff(journal.history, utilityOf(scope));
  journal.changes.handover = { since: held.lease.handover?.since ?? new Date().toISOString(), reason, summary };
  await journal.commit({ status: 'done' });
  announce(held, 'conversation.handed_over', (place) => ({
    ...place,
    sender: journal.turn.sender.id,
    reason,
    summary: summary ?? null,
  }));
}

/** Takes the turn's messages into the history, unanswered. */
export async function listenOnly({ journal, held }: TurnScope, messages: InboxMessage[]): Promise<void> {
  journal.append({
    role: 'user',
    content: await readMessages(messages, held, (file) => journal.changes.files.push(file)),
  });
}
