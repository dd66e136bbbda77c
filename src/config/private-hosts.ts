import { isIP } from 'node:net';
import { isListed, isPublicAddress } from '../net/addresses.ts';
import type { Place } from '../yaml/place.ts';
import type { WrittenConfig } from './schema.ts';

/** Warns of requests that are sure to be refused, as far as that shows without DNS, and of entries that allow nothing. */
export function checkPrivateHosts({ network, http_tools, tasks }: WrittenConfig, root: Place): void {
  for (const [index, entry] of network.allowed_hosts.entries()) {
    if (!/[/*]/.test(entry)) continue;
    root
      .at('network', 'allowed_hosts', index)
      .warn('This matches no host', 'Write one host or host:port, with no scheme, path, range or "*".');
  }

  const check = (address: string | undefined, place: Place) => {
    const url = address && URL.canParse(address) && new URL(address);
    if (!url || !isPrivate(url.hostname) || isListed(url, network.allowed_hosts)) return;
    place.warn('Requests to this private address are refused', `Add "${url.host}" to network.allowed_hosts.`);
  };
  for (const [name, { url }] of Object.entries(http_tools)) check(url, root.at('http_tools', name, 'url'));
  for (const [id, task] of Object.entries(tasks))
    check(task.deliver?.webhook, root.at('tasks', id, 'deliver', 'webhook'));
}

function isPrivate(hostname: string): boolean {
  const literal = hostname.replace(/^\[|\]$/g, '');
  return hostname === 'localhost' || (isIP(literal) !== 0 && !isPublicAddress(literal));
}
