import type { conversationSummary } from '../../../http/routes/staff.ts';
import type { Answer } from '../../api/client.ts';

export type Summary = Answer<typeof conversationSummary>;

export const senderName = ({ sender_names }: Summary, id: string): string =>
  (Object.hasOwn(sender_names, id) && sender_names[id]) || id;

/** What a conversation is called: by who wrote in it. */
export function peopleIn(conversation: Summary): string {
  const [first, ...others] = conversation.senders;
  if (first === undefined) return 'Begun by the assistant';
  return `${senderName(conversation, first)}${others.length > 0 ? ` and ${others.length} more` : ''}`;
}
