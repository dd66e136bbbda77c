import { Routes } from 'discord.js';
import { type Attachment, type Channel, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { download } from '../_transport/download.ts';
import { discordError, statusError } from './errors.ts';
import { type DiscordFile, type DiscordMessage, discordMessage } from './message.ts';
import type { DiscordApi } from './rest.ts';
import { snowflake } from './snowflake.ts';

const CDN_ORIGINS = ['https://cdn.discordapp.com', 'https://media.discordapp.net'];
/** What the CDN answers once an address's signature has run out. */
const EXPIRED = new Set([403, 404]);
const ACTION = 'a file download';

const fileReference = z.object({ channelId: snowflake, messageId: snowflake, id: z.string(), url: z.string() });

function filesOf({ attachments, message_snapshots }: DiscordMessage): DiscordFile[] {
  return [...attachments, ...message_snapshots.flatMap(({ message }) => message.attachments)];
}

export function attachmentsOf(message: DiscordMessage): Attachment[] {
  return filesOf(message).map(({ id, url, filename, content_type, size }) => ({
    name: filename,
    mediaType: content_type?.split(';')[0] || 'application/octet-stream',
    sizeBytes: size,
    reference: { channelId: message.channel_id, messageId: message.id, id, url },
  }));
}

export function attachmentFetcher(api: DiscordApi, apiUrl: string): Required<Channel>['fetchAttachment'] {
  const origins = [...CDN_ORIGINS, new URL(apiUrl).origin];

  /** The address is its own proof, so no token goes with it. A redirect could lead anywhere, and is not followed. */
  function fetchFile(url: string, signal: AbortSignal): Promise<Response> {
    if (URL.canParse(url) && origins.includes(new URL(url).origin)) return fetch(url, { signal, redirect: 'manual' });
    throw new SwitchboardError('unsupported', 'The file is not kept in Discord');
  }

  return async (reference, limits) => {
    const { channelId, messageId, id, url } = fileReference.parse(reference);
    const request = async (signal: AbortSignal) => {
      let response = await fetchFile(url, signal);
      if (EXPIRED.has(response.status)) {
        const message = await api.get(Routes.channelMessage(channelId, messageId), discordMessage, { signal });
        const fresh = filesOf(message).find((file) => file.id === id);
        if (fresh) response = await fetchFile(fresh.url, signal);
      }
      if (!response.ok) throw statusError(ACTION, response.status);
      return response;
    };
    return download(limits, request, (error) => discordError(ACTION, error));
  };
}
