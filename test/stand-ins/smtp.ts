import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import PostalMime, { type Email } from 'postal-mime';
import { SMTPServer } from 'smtp-server';

export const MAIL_PASSWORD = 'mail-password-0123';

const refusal = (responseCode: number) => Object.assign(new Error('Refused by the test'), { responseCode });

/** A real SMTP server, which offers no TLS. Its password is also the one access token that it takes. */
export async function startSmtp(wantedPort = 0) {
  const mails: (Email & { recipients: string[] })[] = [];
  const refused: Email[] = [];
  const faults: number[] = [];
  const server = new SMTPServer({
    disabledCommands: ['STARTTLS'],
    authMethods: ['PLAIN', 'XOAUTH2'],
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ password, accessToken, username }, _, done) =>
      (password ?? accessToken) === MAIL_PASSWORD ? done(null, { user: username }) : done(refusal(535)),
    async onData(stream, { envelope }, done) {
      const mail = await PostalMime.parse(await buffer(stream));
      const fault = faults.shift();
      if (fault) refused.push(mail);
      else mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
      done(fault ? refusal(fault) : null);
    },
  }).on('error', () => {});
  await once(server.listen(wantedPort, '127.0.0.1'), 'listening');
  const { port } = server.server.address() as AddressInfo;
  return {
    mails,
    refused,
    settings: { host: '127.0.0.1', port, tls: 'none' as const, password: MAIL_PASSWORD, timeout_seconds: 30 },
    texts: () => mails.map(({ text }) => text?.trim() ?? ''),
    failNext: (code: number) => faults.push(code),
    close: () => new Promise<void>((closed) => server.close(closed)),
  };
}
