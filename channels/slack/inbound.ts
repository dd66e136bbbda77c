import type { InboundMessage } from 'switchboard/sdk';
import { z } from 'zod';
import { dmKey, type ReplyTo, threadKey } from './destination.ts';
import { slackFile, toAttachment } from './files.ts';
import { fromMrkdwn } from './mrkdwn.ts';

const SLACKBOT = 'USLACKBOT';

/** A new message from a person. Edits, deletions, joins and anything from a bot do not match. */
const personMessage = z.object({
  type: z.enum(['message', 'app_mention']),
  subtype: z.enum(['file_share', 'thread_broadcast', 'me_message']).nullish(),
  bot_id: z.null().optional(),
  edited: z.null().optional(),
  channel: z.string(),
  channel_type: z.string().nullish(),
  user: z.string(),
  team: z.string().nullish(),
  user_team: z.string().nullish(),
  ts: z.string().regex(/^\d{1,12}\.\d+$/),
  thread_ts: z.string().nullish(),
  text: z.string().nullish(),
  files: z.array(slackFile).nullish(),
  attachments: z.array(z.object({ is_share: z.boolean().nullish(), text: z.string().nullish() })).nullish(),
});

const envelope = z.object({ team_id: z.string().nullish(), event: personMessage });

export interface Bot {
  name: string;
  /** Unknown only while the Web API is down and the envelope does not say. */
  userId: string | undefined;
}

/**
 * The message in an event, if there is one for the assistant. A mention comes twice, as `message` and as `app_mention`,
 * and either may be the one that is stored, so the result depends on the text and not on the event's type.
 */
export function readMessage(body: unknown, bot: Bot): InboundMessage<ReplyTo> | undefined {
  const parsed = envelope.safeParse(body);
  if (!parsed.success) return undefined;
  const { event, team_id } = parsed.data;
  const { channel, user, ts } = event;
  if (user === bot.userId || user === SLACKBOT) return undefined;

  const written = event.text ?? '';
  const unmentioned = bot.userId ? withoutMention(written, bot.userId) : written;
  const isMention = bot.userId ? unmentioned !== written : event.type === 'app_mention';
  const isDm = event.channel_type === 'im' || channel.startsWith('D');
  const isReply = Boolean(event.thread_ts) && event.thread_ts !== ts;
  if (!isDm && !isMention && !isReply) return undefined;

  const forwarded = (event.attachments ?? []).flatMap(({ is_share, text }) =>
    is_share && text ? [text.replace(/^/gm, '&gt; ')] : [],
  );
  const text = fromMrkdwn([unmentioned, ...forwarded].join('\n\n')).trim();
  const attachments = (event.files ?? []).map(toAttachment);
  const isEmpty = !text && attachments.length === 0;
  if (isEmpty && !isMention) return undefined;

  const threadTs = isDm && !isReply ? undefined : (event.thread_ts ?? ts);
  // In a channel that is shared with another organisation, the sender's own workspace is the one to allow or refuse.
  const team = event.user_team ?? event.team ?? team_id;
  return {
    id: `${channel}:${ts}`,
    conversation: threadTs ? threadKey(channel, threadTs) : dmKey(user),
    replyTo: { channel, messageTs: ts, ...(threadTs && { threadTs }) },
    sender: { id: user, verified: true },
    // A bare mention calls the assistant, and deserves an answer.
    text: isEmpty ? `@${bot.name}` : text,
    attachments,
    groups: team ? [channel, team] : [channel],
    sentAt: new Date(Number(ts) * 1000),
    shared: !isDm,
    overheard: !isDm && !isMention,
  };
}

function withoutMention(text: string, userId: string): string {
  return text.replace(/<@(\w+)(?:\|[^<>]*)?>[:,]? ?/g, (token, id) => (id === userId ? '' : token));
}
