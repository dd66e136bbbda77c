import { MessageType } from 'discord.js';
import type { InboundMessage } from 'switchboard/sdk';
import { channelKey, dmKey, type ReplyTo } from './destination.ts';
import type { Directory } from './directory.ts';
import { attachmentsOf } from './files.ts';
import type { DiscordMessage } from './message.ts';
import { timeOf } from './snowflake.ts';

const WRITTEN = new Set([MessageType.Default, MessageType.Reply]);

/** Not the assistant, another bot, a webhook, or a notice such as "pinned a message". */
export function isFromPerson({ type, author, webhook_id }: DiscordMessage): boolean {
  return WRITTEN.has(type) && !author.bot && !author.system && !webhook_id;
}

/** A person's message as the gateway takes it, or nothing if it is not for the assistant. */
export async function readMessage(
  message: DiscordMessage,
  directory: Directory,
  assistantName: string,
): Promise<InboundMessage<ReplyTo> | undefined> {
  const { id, author, channel_id: channelId, guild_id: guildId, mention_roles: mentionedRoles } = message;
  const botId = await directory.botId();
  // Autocomplete offers the bot's role beside the bot. Its other roles, and @everyone, do not call it.
  const role = guildId && mentionedRoles.length > 0 ? await directory.ownRole(guildId) : undefined;
  const isMention = message.mentions.some((user) => user.id === botId) || mentionedRoles.some((one) => one === role);

  const text = textOf(message, [botId, role]);
  const attachments = attachmentsOf(message);
  const isEmpty = !text && attachments.length === 0;
  // A bare mention calls the assistant, and deserves an answer. A sticker does not.
  if (isEmpty && !message.content.trim()) return undefined;
  const said = { id, text: isEmpty ? `@${assistantName}` : text, attachments, sentAt: timeOf(id) };
  const sender = { id: author.id, name: author.global_name || author.username, verified: true };
  const replyTo = { channelId, messageId: id };
  if (!guildId) return { ...said, sender, conversation: dmKey(author.id), replyTo };

  const isAddressed = isMention || message.referenced_message?.author.id === botId;
  const { isThread, parents } = await directory.place(channelId);
  if (!isAddressed && !isThread) return undefined;
  const member = message.member ?? (await directory.member(guildId, author.id));
  return {
    ...said,
    sender: { ...sender, name: member?.nick || sender.name },
    conversation: channelKey(channelId),
    replyTo: { ...replyTo, quote: true },
    groups: [...(member?.roles ?? []), channelId, ...parents, guildId],
    shared: true,
    overheard: !isAddressed,
  };
}

/** What the person wrote, without the call to the assistant, with people and emoji by name, and what they forwarded. */
function textOf({ content, mentions, message_snapshots }: DiscordMessage, ownIds: (string | undefined)[]): string {
  const own = content.replace(/<@[!&]?(\d+)>[:,]? ?/g, (token, id) => (ownIds.includes(id) ? '' : token));
  const forwarded = message_snapshots.flatMap(({ message }) => message.content.replace(/^(?=.)/gm, '> ') || []);
  return [own, ...forwarded]
    .join('\n\n')
    .replace(/<@!?(\d+)>/g, (token, id) => {
      const user = mentions.find((mentioned) => mentioned.id === id);
      return user ? `@${user.global_name || user.username}` : token;
    })
    .replace(/<a?(:\w+:)\d+>/g, '$1')
    .trim();
}
