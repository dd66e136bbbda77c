import { domainToASCII } from 'node:url';
import { domainOf } from './address.ts';
import type { EmailSettings } from './manifest.ts';

type Trust = NonNullable<EmailSettings['authentication_results']>;

/**
 * Why Authentication-Results does not prove the sender's domain, if it does not. A sender can write this header too,
 * but only below the receiving server's, so just the topmost one from a trusted server is read.
 */
export function whyUnproven(headers: string[], sender: string, { servers = [], topmost }: Trust): string | undefined {
  const trusted = headers
    .map(clausesOf)
    .find(([first = '']) => topmost || servers.some((name) => name.toLowerCase() === first.split(' ')[0]));
  if (!trusted) return 'has no Authentication-Results from a trusted server';

  const domain = domainToASCII(domainOf(sender));
  const results = trusted.map((clause) => new Map(clause.split(' ').map(pairOf)));
  const proves = (result: Map<string, string>) => {
    const named = (property: string) => domainToASCII(domainOf(result.get(property) ?? ''));
    const covers = (signer: string) => signer !== '' && `.${domain}`.endsWith(`.${signer}`);
    const [method, outcome] = [...result][0] ?? [];
    if (outcome !== 'pass') return false;
    if (method === 'dmarc') return domain !== '' && named('header.from') === domain;
    if (method === 'dkim') return covers(named('header.d') || named('header.i'));
    return method === 'spf' && covers(named('smtp.mailfrom'));
  };
  const isDisowned = results.some((result) => result.get('dmarc') === 'fail');
  return !isDisowned && results.some(proves) ? undefined : 'passed none of DMARC, DKIM and SPF for their own domain';
}

function pairOf(word: string): [string, string] {
  const [name = '', ...value] = word.split('=');
  return [name, value.join('=')];
}

/** The parts between semicolons. Comments and quoted strings echo what the sender chose, so they never give structure. */
function clausesOf(header: string): string[] {
  let bare = '';
  let depth = 0;
  let isQuoted = false;
  for (const [token] of header.toLowerCase().matchAll(/\\.|./gs)) {
    if (depth === 0 && token === '"') isQuoted = !isQuoted;
    else if (isQuoted) bare += /^[\w.@-]$/.test(token) ? token : '_';
    else if (token === '(') depth += 1;
    else if (token === ')') depth = Math.max(0, depth - 1);
    else if (depth === 0) bare += token;
  }
  return bare.split(';').map((clause) => clause.replace(/\s+/g, ' ').replaceAll(' = ', '=').trim());
}
