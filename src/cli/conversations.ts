import { SwitchboardError } from '../sdk/errors.ts';
import type { Database } from '../store/database.ts';
import { forgetSender } from '../store/forget.ts';
import { type ConversationFilter, listConversations, recordsOf, transcriptOf } from '../store/reports/transcripts.ts';
import { printable } from '../text/clip.ts';
import { type Invocation, withStore } from './invocation.ts';
import { counted, type ListingOptions, printListing } from './listing.ts';

const MOST_EXPORTED = 1_000_000;

/** A slip in the id must not read as a job done. */
const noSuchSender = (sender: string) =>
  `No conversation has a sender "${printable(sender)}". If you expected one, check the id with: switchboard conversations list`;

export async function list(
  invocation: Invocation,
  { json, limit, ...filter }: ListingOptions & Omit<ConversationFilter, 'limit'> & { limit: string },
): Promise<void> {
  if (!/^[1-9]\d{0,5}$/.test(limit)) {
    throw new SwitchboardError('invalid_request', '--limit must be a number from 1 to 999999');
  }
  const rows = await withStore(invocation, (db) => listConversations(db, { ...filter, limit: Number(limit) }));
  const columns = { id: 36, assistant: 64, channel: 64, senders: 40, updated_at: 20, last_message: 60 };
  const isFiltered = Object.values(filter).some(Boolean);
  const whenEmpty = isFiltered
    ? 'No conversation matches. Leave the flags out to see all.'
    : 'There are no conversations.';
  printListing(rows, { json, columns, whenEmpty });
}

export async function show(invocation: Invocation, id: string, { json }: ListingOptions): Promise<void> {
  const conversation = await withStore(invocation, (db) => whole(db, id));
  const lines = conversation.messages.map(({ from, name, text, files, at }) => {
    const speaker = from === 'assistant' ? conversation.assistant : `${name}${from === 'staff' ? ' (staff)' : ''}`;
    const content = [text, ...files.map((file) => `[${file}]`)].join('\n');
    return `${at.slice(0, 19).replace('T', ' ')}  ${speaker}\n${content.replace(/^/gm, '  ')}`;
  });
  console.log(json ? JSON.stringify(conversation, null, 2) : printable(lines.join('\n')));
}

/** One conversation, or all that is held about one sender, without what others have written. */
export async function exportJson(
  invocation: Invocation,
  id: string | undefined,
  { sender }: { sender?: string },
): Promise<void> {
  const exported = await withStore(invocation, async (db) => {
    if (id && !sender) return whole(db, id);
    if (id || !sender) throw new SwitchboardError('invalid_request', "Give either a conversation's id or --sender");
    const conversations = [];
    for (const { id, assistant, channel, shared } of await listConversations(db, { sender, limit: MOST_EXPORTED })) {
      conversations.push({ id, assistant, channel, messages: await transcriptOf(db, id, shared ? sender : undefined) });
    }
    if (conversations.length === 0) console.error(noSuchSender(sender));
    return { sender, conversations, ...(await recordsOf(db, sender)) };
  });
  console.log(JSON.stringify(exported, null, 2));
}

export async function forget(invocation: Invocation, sender: string): Promise<void> {
  if (!sender.trim()) {
    throw new SwitchboardError('invalid_request', "Give the sender's id", {
      hint: 'See: switchboard conversations list',
    });
  }
  const touched = await withStore(invocation, (db) => forgetSender(db, sender));
  console.log(
    touched === 0
      ? noSuchSender(sender)
      : `Nothing is held about ${printable(sender)} any more. They were in ${counted(touched, 'conversation')}.`,
  );
}

async function whole(db: Database, id: string) {
  const [conversation] = await listConversations(db, { id, limit: 1 });
  if (!conversation) {
    throw new SwitchboardError('not_found', 'There is no such conversation', {
      hint: 'See: switchboard conversations list',
    });
  }
  return { ...conversation, messages: await transcriptOf(db, id) };
}
