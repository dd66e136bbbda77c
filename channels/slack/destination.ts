import { type Destination, SwitchboardError } from 'switchboard/sdk';

export type ReplyTo = {
  /** A channel's id; or a user's, for a DM that the assistant begins. */
  channel: string;
  /** The thread's parent. */
  threadTs?: string;
  /** The message that is being answered. */
  messageTs?: string;
};

/** Keyed by the person and not by the DM's own id, which only Slack could tell us. */
export const dmKey = (user: string) => `dm:${user}`;
export const threadKey = (channel: string, threadTs: string) => `thread:${channel}:${threadTs}`;

export const isUserId = (id: string) => /^[UW][A-Z0-9]{2,}$/.test(id);

export function destination(address: string): Destination<ReplyTo> {
  const replyTo = { channel: address };
  if (isUserId(address)) return { conversation: dmKey(address), replyTo };
  if (/^[CGD][A-Z0-9]{2,}$/.test(address)) {
    return { conversation: `channel:${address}`, replyTo, shared: !address.startsWith('D') };
  }
  throw new SwitchboardError('invalid_request', `"${address}" is not a Slack address`, {
    hint: 'Use a member id such as U012AB3CD, or a channel id such as C012AB3CD.',
  });
}
