import { createTransport, type Transporter } from 'nodemailer';
import { describeError, type OutboundPart, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { compose } from './compose.ts';
import type { EmailContext } from './inbound.ts';
import type { EmailSettings } from './manifest.ts';
import type { AccessTokens } from './oauth2.ts';
import { endpointOf } from './server.ts';
import { topicOf } from './subject.ts';
import { type ReplyTo, threads } from './threads.ts';

const failure = z.object({ code: z.string(), responseCode: z.number() }).partial().catch({});

export async function sendMail(
  { settings, assistant, storage }: EmailContext,
  oauth2: AccessTokens | undefined,
  part: OutboundPart<ReplyTo>,
): Promise<string> {
  const mail = compose(part, { name: assistant.name, address: settings.address });
  const { to, conversation } = part.replyTo;
  // First, because the answer to it can come before the server has said that it took it.
  await threads(storage).remember(to, mail.messageId, { conversation, topic: topicOf(mail.subject) });
  await overSmtp(settings, oauth2, (transport) => transport.sendMail(mail));
  return mail.messageId;
}

/** Connects and logs in, and sends nothing. */
export const trySmtp = (settings: EmailSettings, oauth2: AccessTokens | undefined): Promise<void> =>
  overSmtp(settings, oauth2, (transport) => transport.verify());

/** Makes one attempt, on a connection of its own: a pool would send again by itself. */
async function overSmtp(
  { smtp, address }: EmailSettings,
  oauth2: AccessTokens | undefined,
  work: (transport: Transporter) => Promise<unknown>,
): Promise<void> {
  const { host, port, tls } = endpointOf('smtp', smtp);
  const { user = address, password: pass } = smtp;
  const accessToken = pass ? undefined : await oauth2?.get();
  const timeoutMs = smtp.timeout_seconds * 1000;
  const transport = createTransport({
    host,
    port,
    secure: tls === 'implicit',
    requireTLS: tls === 'starttls',
    ignoreTLS: tls === 'none',
    auth: accessToken ? { type: 'OAuth2', user, accessToken } : pass ? { user, pass } : undefined,
    connectionTimeout: timeoutMs,
    greetingTimeout: timeoutMs,
    socketTimeout: timeoutMs,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  try {
    await work(transport);
  } catch (thrown) {
    const error = explain(thrown, accessToken !== undefined);
    if (error.code === 'unauthorized') oauth2?.forget();
    throw error;
  } finally {
    transport.close();
  }
}

function explain(error: unknown, usedToken: boolean): SwitchboardError {
  const { code, responseCode = 0 } = failure.parse(error);
  const message = `SMTP: ${describeError(error)}`;
  const isFinal = responseCode >= 500;
  if (code === 'EAUTH' || code === 'EOAUTH2' || responseCode === 530) {
    return new SwitchboardError('unauthorized', message, {
      // The next attempt has a new token.
      retryable: usedToken || !isFinal,
      hint: 'Check smtp.user, and smtp.password or oauth2.',
    });
  }
  if (code === 'EENVELOPE' || code === 'EMESSAGE') {
    return new SwitchboardError('invalid_request', message, { retryable: responseCode >= 400 && !isFinal });
  }
  const hint = 'If this lasts, check smtp.host, smtp.port and smtp.tls.';
  return new SwitchboardError('unavailable', message, { retryable: true, hint });
}
