import type { DoctorCheck } from 'switchboard/sdk';
import { ImapSession, type ImapSettings } from './imap-session.ts';
import type { EmailSettings } from './manifest.ts';
import type { AccessTokens } from './oauth2.ts';
import { trySmtp } from './outbound.ts';

export function doctorChecks(settings: EmailSettings, tokens: AccessTokens | undefined): DoctorCheck[] {
  async function openMailbox(imap: ImapSettings): Promise<string> {
    const accessToken = imap.password ? undefined : await tokens?.get();
    const session = new ImapSession(imap, { user: imap.user ?? settings.address, pass: imap.password, accessToken });
    const { count } = await session.open().finally(() => session.close());
    return `Logged in, and opened ${imap.mailbox} (messages: ${count})`;
  }

  async function logInToSend(): Promise<string> {
    await trySmtp(settings, tokens);
    return `${settings.smtp.password || tokens ? 'Logged in' : 'Connected'} to ${settings.smtp.host}, and sent nothing`;
  }

  const { imap } = settings;
  return [...(imap ? [{ name: 'IMAP', run: () => openMailbox(imap) }] : []), { name: 'SMTP', run: logInToSend }];
}
