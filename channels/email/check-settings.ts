import type { Settings, SettingsProblem } from 'switchboard/sdk';
import { unmatchable } from '../_allow/unmatchable.ts';
import { isAddress } from './address.ts';

const group = (value: unknown): Settings | undefined => (typeof value === 'object' && value ? { ...value } : undefined);

type Finding = SettingsProblem | false | undefined;

export function checkSettings(settings: Settings, { allow }: Settings = {}): SettingsProblem[] {
  const oauth2 = group(settings.oauth2);
  const findings: Finding[] = [
    !isAddress(String(settings.address)) && {
      key: 'address',
      message: 'This is not an email address',
      fix: 'Write the bare address, such as mandy@example.com.',
    },
    !settings.imap &&
      !settings.inbound_token && {
        message: 'Email needs imap or inbound_token to receive mail',
        fix: 'Set imap to read a mailbox, or inbound_token to take mail by POST.',
      },
    ...checkServer('imap', group(settings.imap), oauth2),
    ...checkServer('smtp', group(settings.smtp), oauth2),
    ...(oauth2 ? checkOAuth2(oauth2) : []),
    checkProof(group(settings.authentication_results), allow),
    ...unmatchable(allow, /^[^\s<@]+@\S+$/, 'Write a bare address, or "*@example.com" for a whole domain.'),
  ];
  return findings.flatMap((finding) => finding || []);
}

function checkServer(key: 'imap' | 'smtp', server: Settings | undefined, oauth2: Settings | undefined): Finding[] {
  if (!server) return [];
  const logsIn = key === 'imap' || server.user !== undefined;
  return [
    /[\s/@]|^[^:]*:\d+$/.test(String(server.host)) && {
      key: `${key}.host`,
      message: "This is not a server's name",
      fix: 'Write the name alone, such as mail.example.com, and the port under port.',
    },
    logsIn &&
      !server.password &&
      !oauth2 && { key, message: `${key} has no password`, fix: `Set ${key}.password, or oauth2.` },
  ];
}

function checkOAuth2({ provider, token_url, tenant, refresh_token, client_secret }: Settings): Finding[] {
  const lacks = (what: string, fix: string) => ({ key: 'oauth2', message: `oauth2 needs ${what}`, fix });
  if (!provider && !token_url) return [lacks('provider or token_url', 'Set provider to google or microsoft.')];
  if (refresh_token) return [];
  if (provider === 'google') return [lacks('refresh_token', 'Get one for the scope https://mail.google.com/.')];
  return [
    !client_secret && lacks('refresh_token or client_secret', 'Set client_secret to sign in as the application.'),
    !token_url && !tenant && lacks('tenant', "Set it to the application's Directory (tenant) ID."),
  ];
}

function checkProof(proof: Settings | undefined, allow: unknown): Finding {
  const fix = 'Set authentication_results to { servers: [mx.google.com] }, or { topmost: true } for Microsoft 365.';
  if (!proof) {
    const message = 'The allow list goes by From, which anyone can forge, and Authentication-Results is not checked';
    return Boolean(allow) && ![allow].flat().includes('everyone') && { message, fix, warning: true };
  }
  const namesServers = Array.isArray(proof.servers) && proof.servers.length > 0;
  return (
    namesServers === Boolean(proof.topmost) && {
      key: 'authentication_results',
      message: 'This needs either servers or topmost',
      fix,
    }
  );
}
