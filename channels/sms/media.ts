import { type Attachment, type Channel, SwitchboardError } from 'switchboard/sdk';
import { download } from '../_transport/download.ts';
import { twilioError } from '../_twilio/errors.ts';
import type { TwilioSettings } from '../_twilio/settings.ts';

/** Twilio's own limit for one message. */
const MAX_FILES = 10;
const ACTION = 'a file download';
const TWILIO_HOST = /\.twilio\.com$/;

export function attachmentsIn(fields: Record<string, string>): Attachment[] {
  return Array.from({ length: MAX_FILES }, (_, index) => index).flatMap((index) => {
    const reference = fields[`MediaUrl${index}`];
    const mediaType = fields[`MediaContentType${index}`] || 'application/octet-stream';
    const extension = /\/(\w+)$/.exec(mediaType)?.[1] ?? 'bin';
    return reference ? [{ name: `media-${index + 1}.${extension}`, mediaType, reference }] : [];
  });
}

export function attachmentFetcher(settings: TwilioSettings): Required<Channel>['fetchAttachment'] {
  const apiOrigin = new URL(settings.api_url).origin;
  const isTwilio = (url: URL) => url.origin === apiOrigin || (url.protocol === 'https:' && TWILIO_HOST.test(url.host));
  const authorization = `Basic ${Buffer.from(`${settings.account_sid}:${settings.auth_token}`).toString('base64')}`;

  return async (reference, limits) => {
    const url = String(reference);
    if (!URL.canParse(url) || !isTwilio(new URL(url))) {
      throw new SwitchboardError('unsupported', 'The file is not kept by Twilio');
    }

    const request = async (signal: AbortSignal) => {
      // Twilio redirects to its file store. fetch leaves the credentials behind when the origin changes.
      const response = await fetch(url, { headers: { authorization }, signal });
      if (!response.ok) throw twilioError(ACTION, { status: response.status });
      return response;
    };
    return download(limits, request, (error) => twilioError(ACTION, error));
  };
}
