import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageFlags, Routes } from 'discord.js';
import { type Channel, describeError, type OutboundPart, type PluginContext, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { sentLedger } from '../_transport/sent-ledger.ts';
import type { Cursors } from './cursors.ts';
import type { ReplyTo } from './destination.ts';
import type { Directory } from './directory.ts';
import { history } from './message.ts';
import type { DiscordApi } from './rest.ts';
import { firstIdAt, snowflake } from './snowflake.ts';

const NONCE_LENGTH = 25;
/** How far our clock may be ahead of Discord's. */
const CLOCK_SKEW_MS = 5 * 60_000;
/** Discord shows typing for ten seconds. */
const RENEW_TYPING_MS = 8000;

/** On edits too, which Discord parses anew. An embed would have Discord fetch an address that the model chose. */
const QUIET = { allowed_mentions: { parse: [], replied_user: false }, flags: MessageFlags.SuppressEmbeds };

const posted = z.object({ id: snowflake });

interface Parts {
  context: Pick<PluginContext, 'storage' | 'logger'>;
  api: DiscordApi;
  directory: Directory;
  cursors: Cursors;
}

type Outbound = Required<Pick<Channel<ReplyTo>, 'send' | 'edit' | 'findSent' | 'showWorking'>>;

/** All by REST, so it works in a process that has no socket. */
export function outbound({ context: { storage, logger }, api, directory, cursors }: Parts): Outbound {
  const ledger = sentLedger(storage);
  const channelOf = async (to: ReplyTo) => ('channelId' in to ? to.channelId : directory.dmChannel(to.userId));

  async function post(channelId: string, part: OutboundPart<ReplyTo>, answering?: string): Promise<string> {
    const files = part.files?.map(({ name, mediaType, data }) => ({ name, contentType: mediaType, data }));
    const body = {
      ...QUIET,
      content: part.text,
      nonce: createHash('sha256').update(part.key).digest('base64url').slice(0, NONCE_LENGTH),
      enforce_nonce: true,
      message_reference: answering && { message_id: answering, fail_if_not_exists: false },
      attachments: files?.map(({ name }, id) => ({ id, filename: name })),
    };
    try {
      return (await api.post(Routes.channelMessages(channelId), posted, { body, files })).id;
    } catch (error) {
      if (answering && error instanceof SwitchboardError && error.code === 'cannot_reply') return post(channelId, part);
      throw error;
    }
  }

  /** A conversation that the assistant begins is caught up like any other. */
  async function follow(channelId: string, to: ReplyTo, after: string): Promise<void> {
    if ('messageId' in to || (await cursors.get(channelId))) return;
    await cursors.set({ channelId, after, guildId: 'userId' in to ? null : await directory.serverOf(channelId) });
  }

  return {
    async send(part) {
      const { replyTo } = part;
      const channelId = await channelOf(replyTo);
      await ledger.attempting(part);
      const id = await post(channelId, part, 'quote' in replyTo ? replyTo.messageId : undefined);
      // The message is out, so nothing may fail the send now.
      await Promise.all([ledger.claim(id, part.key), follow(channelId, replyTo, id)]).catch((error) =>
        logger.warn(`A message was sent, but not noted: ${describeError(error)}`),
      );
      return id;
    },

    async edit(id, { replyTo, text }) {
      await api.patch(Routes.channelMessage(await channelOf(replyTo), id), posted, {
        body: { ...QUIET, content: text },
      });
    },

    findSent: ({ key, replyTo, createdAt }) =>
      ledger.find(key, async () => {
        const botId = await directory.botId();
        const after = firstIdAt(createdAt.getTime() - CLOCK_SKEW_MS);
        return (await history(api, await channelOf(replyTo), { after })).filter(({ author }) => author.id === botId);
      }),

    async showWorking(replyTo, signal) {
      while (!signal.aborted) {
        try {
          await api.post(Routes.channelTyping(await channelOf(replyTo)), z.unknown(), { signal });
        } catch (error) {
          logger.debug(`The typing indicator failed: ${describeError(error)}`);
          if (error instanceof SwitchboardError && !error.retryable) return;
        }
        await sleep(RENEW_TYPING_MS, undefined, { signal, ref: false }).catch(() => {});
      }
    },
  };
}
