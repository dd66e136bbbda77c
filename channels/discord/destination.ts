import { type Destination, SwitchboardError } from 'switchboard/sdk';

/** A thread is a channel. `messageId` is the message that is being answered; with `quote`, the answer points to it. */
export type ReplyTo = { channelId: string; messageId?: string; quote?: boolean } | { userId: string };

/** Keyed by the person and not by the DM's own id, which only Discord could tell us. */
export const dmKey = (userId: string) => `dm:${userId}`;
export const channelKey = (channelId: string) => `channel:${channelId}`;

/** Nothing in an id tells a user from a channel, so a channel's is marked. */
export function destination(address: string): Destination<ReplyTo> {
  if (/^\d{1,20}$/.test(address)) return { conversation: dmKey(address), replyTo: { userId: address } };
  const [, channelId] = /^channel:(\d{1,20})$/.exec(address) ?? [];
  if (channelId) return { conversation: channelKey(channelId), replyTo: { channelId }, shared: true };
  throw new SwitchboardError('invalid_request', `"${address}" is not a Discord address`, {
    hint: 'Use a user id such as "123456789012345678", or channel:123456789012345678 for a channel or a thread.',
  });
}
