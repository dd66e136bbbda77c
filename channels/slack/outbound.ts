import type { Channel, OutboundPart } from 'switchboard/sdk';
import { z } from 'zod';
import { isUserId, type ReplyTo } from './destination.ts';
import type { CallSlack } from './web-api.ts';

const EVENT_TYPE = 'switchboard_reply';
/** How far our clock may be ahead of Slack's. */
const CLOCK_SKEW_MS = 5 * 60_000;
const PAGE_SIZE = 200;

/** Slack must not find mentions of its own accord, which `chat.update` does unless it is told otherwise. */
const VERBATIM = { parse: 'none' };

const posted = z.object({ ts: z.string() });
const opened = z.object({ channel: z.object({ id: z.string() }) });
const ourMetadata = z.object({ event_type: z.literal(EVENT_TYPE), event_payload: z.object({ key: z.string() }) });
const page = z.object({
  messages: z.array(z.object({ ts: z.string(), metadata: ourMetadata.optional().catch(undefined) })),
  response_metadata: z.object({ next_cursor: z.string().nullish() }).optional(),
});

/** Slack has no idempotency key. Each post carries its part's key as metadata, where `findSent` can see it. */
export function outbound(call: CallSlack): Required<Pick<Channel<ReplyTo>, 'send' | 'edit' | 'findSent'>> {
  /** Only `chat.postMessage` takes a user's id in place of the DM's. */
  async function channelOf({ replyTo: { channel } }: OutboundPart<ReplyTo>): Promise<string> {
    return isUserId(channel) ? (await call('conversations.open', { users: channel }, opened)).channel.id : channel;
  }

  return {
    async send({ key, text, replyTo }) {
      const message = {
        ...VERBATIM,
        channel: replyTo.channel,
        thread_ts: replyTo.threadTs,
        text,
        metadata: { event_type: EVENT_TYPE, event_payload: { key } },
        // An unfurl would have Slack fetch an address that the model chose.
        unfurl_links: false,
        unfurl_media: false,
      };
      return (await call('chat.postMessage', message, posted)).ts;
    },

    /** An update that names no metadata keeps the message's own. */
    async edit(ts, part) {
      await call('chat.update', { ...VERBATIM, channel: await channelOf(part), ts, text: part.text }, z.unknown());
    },

    async findSent(part) {
      const { threadTs } = part.replyTo;
      const method = threadTs ? 'conversations.replies' : 'conversations.history';
      const query = {
        channel: await channelOf(part),
        ts: threadTs,
        oldest: ((part.createdAt.getTime() - CLOCK_SKEW_MS) / 1000).toFixed(6),
        include_all_metadata: true,
        limit: PAGE_SIZE,
      };
      let cursor: string | undefined;
      do {
        const { messages, response_metadata } = await call(method, { ...query, cursor }, page);
        const sent = messages.find(({ metadata }) => metadata?.event_payload.key === part.key);
        if (sent) return sent.ts;
        cursor = response_metadata?.next_cursor ?? undefined;
      } while (cursor);
      return undefined;
    },
  };
}
