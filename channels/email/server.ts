import type { EmailSettings } from './manifest.ts';

const PORTS = { imap: { implicit: 993, plain: 143 }, smtp: { implicit: 465, plain: 587 } };

/** Where a server is and how it is secured. Only `tls: none` ever lets a password travel in the clear. */
export function endpointOf(protocol: keyof typeof PORTS, { host, port, tls }: EmailSettings['smtp']) {
  const { implicit, plain } = PORTS[protocol];
  const chosen = tls ?? ((port ?? implicit) === implicit ? 'implicit' : 'starttls');
  return { host, tls: chosen, port: port ?? (chosen === 'implicit' ? implicit : plain) };
}
