import { type Attachment, type Channel, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { download } from '../_transport/download.ts';
import { scopeError, slackError, statusError } from './errors.ts';
import type { SlackSettings } from './manifest.ts';
import type { CallSlack } from './web-api.ts';

const SLACK_HOST = /(^|\.)slack(-gov)?\.com$/;
const MAX_REDIRECTS = 5;
const ACTION = 'a file download';

/** A file from another organisation comes with little more than its id. */
export const slackFile = z.object({
  id: z.string(),
  name: z.string().nullish(),
  mimetype: z.string().nullish(),
  size: z.number().nullish(),
  url_private: z.string().nullish(),
  url_private_download: z.string().nullish(),
});

const fileInfo = z.object({ file: slackFile });
const fileReference = z.object({ id: z.string(), url: z.string().nullable(), mediaType: z.string() });

function referTo(file: z.infer<typeof slackFile>): z.infer<typeof fileReference> {
  const url = file.url_private_download ?? file.url_private ?? null;
  return { id: file.id, url, mediaType: file.mimetype || 'application/octet-stream' };
}

export function toAttachment(file: z.infer<typeof slackFile>): Attachment {
  const reference = referTo(file);
  return { name: file.name || file.id, mediaType: reference.mediaType, sizeBytes: file.size ?? undefined, reference };
}

export function attachmentFetcher(settings: SlackSettings, call: CallSlack): Required<Channel>['fetchAttachment'] {
  const apiOrigin = new URL(settings.api_url).origin;
  const isSlack = (url: URL) => url.origin === apiOrigin || (url.protocol === 'https:' && SLACK_HOST.test(url.host));

  /** Redirects are followed by hand, so that each address is checked before it gets the token. */
  async function follow(url: URL, signal: AbortSignal, redirects = 0): Promise<{ response: Response; moved: boolean }> {
    const headers = isSlack(url) ? { authorization: `Bearer ${settings.bot_token}` } : undefined;
    const response = await fetch(url, { headers, signal, redirect: 'manual' });
    const location = response.headers.get('location');
    if (response.ok || !location || redirects === MAX_REDIRECTS) return { response, moved: redirects > 0 };
    await response.body?.cancel();
    return follow(new URL(location, url), signal, redirects + 1);
  }

  return async (reference, limits) => {
    const given = fileReference.parse(reference);
    const file = given.url ? given : referTo((await call('files.info', { file: given.id }, fileInfo)).file);
    const url = file.url && URL.canParse(file.url) ? new URL(file.url) : undefined;
    if (!url || !isSlack(url)) {
      throw new SwitchboardError('unsupported', 'The file is not kept in Slack');
    }

    const request = async (signal: AbortSignal) => {
      const { response, moved } = await follow(url, signal);
      const isPage = response.headers.get('content-type')?.startsWith('text/html');
      if (response.status === 403 || (response.ok && isPage && (moved || file.mediaType !== 'text/html'))) {
        throw scopeError('Slack asked for a login in place of a file', 'files:read');
      }
      if (!response.ok) throw statusError(ACTION, response.status);
      return response;
    };
    return download(limits, request, (error) => slackError(ACTION, error));
  };
}
