import type { HeldConversation } from '../outbound/held-conversation.ts';
import type { Sender } from '../sdk/channel.ts';
import { defuse, tag } from '../sdk/turn-context.ts';
import type { StoredUserBlock } from '../store/history.ts';
import type { InboxMessage } from '../store/inbox.ts';
import { excerpt } from '../text/clip.ts';
import { type KeepFile, readAttachments } from './attachments.ts';

/** Messages as the model gets them: a block each, in order, and in a shared conversation under their senders' names. */
export async function readMessages(
  messages: InboxMessage[],
  held: HeldConversation,
  keep: KeepFile,
): Promise<StoredUserBlock[]> {
  const blocks: StoredUserBlock[] = [];
  for (const { sender, text, attachments } of messages) {
    const from = held.lease.conversation.shared ? `${tag('from', await labelOf(sender, held))} ` : '';
    const words = text.trim() || attachments.length > 0 ? defuse(text) : '(an empty message)';
    if ((from + words).trim()) blocks.push({ type: 'text', text: from + words });
    blocks.push(...(await readAttachments(attachments, held, keep)));
  }
  return blocks;
}

/** Anyone can take another's name, so the id goes with it. */
async function labelOf({ id, name }: Sender, { channel }: HeldConversation): Promise<string> {
  const known = name ?? (await channel?.senderName?.(id).catch(() => undefined));
  return known && known !== id ? `${excerpt(known, 80)} (${id})` : id;
}
