import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import PostalMime, { type Email } from 'postal-mime';
import { SMTPServer } from 'smtp-server';

export const MAIL_PASSWORD = 'mail-password-0123';

const refusal = (responseCode: number) => Object.assign(new Error('Refused by the test'), { responseCode });

/** A reply code, or no reply at all, with the mail dropped or taken. */
type SmtpFault = number | 'hang' | 'accept';

/** A real SMTP server, which offers no TLS. Its password is also the one access token that it takes. */
export async function startSmtp(wantedPort = 0) {
  const mails: (Email & { recipients: string[] })[] = [];
  const refused: Email[] = [];
  const faults: { fault: SmtpFault; onStrike?(): void }[] = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    authMethods: ['PLAIN', 'XOAUTH2'],
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ password, accessToken, username }, _, done) =>
      (password ?? accessToken) === MAIL_PASSWORD ? done(null, { user: username }) : done(refusal(535)),
    async onData(stream, { envelope }, done) {
      const raw = await buffer(stream).catch(() => undefined);
      // The client has gone in the middle of the mail.
      if (!raw) return;
      const mail = await PostalMime.parse(raw);
      const { fault, onStrike } = faults.shift() ?? {};
      onStrike?.();
      if (fault && fault !== 'accept') refused.push(mail);
      else mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
      if (typeof fault !== 'string') done(fault ? refusal(fault) : null);
    },
  }).on('error', () => {});
  await once(server.listen(wantedPort, '127.0.0.1'), 'listening');
  const { port } = server.server.address() as AddressInfo;
  return {
    mails,
    refused,
    settings: { host: '127.0.0.1', port, tls: 'none' as const, password: MAIL_PASSWORD, timeout_seconds: 30 },
    texts: () => mails.map(({ text }) => text?.trim() ?? ''),
    failNext: (fault: SmtpFault, onStrike?: () => void) => faults.push({ fault, onStrike }),
    close: () => new Promise<void>((closed) => server.close(closed)),
  };
}
