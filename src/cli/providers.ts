import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfig } from '../config/load.ts';
import { createLog } from '../log/logger.ts';
import { ProviderAccounts, type ProviderStatus } from '../models/accounts.ts';
import { oauthSignIns } from '../models/oauth/oauth-sign-in.ts';
import { isInEveryProcess } from '../models/tiers.ts';
import { masterKey, unsealSecrets } from '../store/credentials/secrets.ts';
import { type Invocation, withStore } from './invocation.ts';
import { type ListingOptions, printListing } from './listing.ts';

const POLL_MS = 1000;

export async function list(invocation: Invocation, options: ListingOptions): Promise<void> {
  printListing(await withAccounts(invocation, (accounts) => accounts.list()), {
    ...options,
    columns: { id: 64, plugin: 64, has_api_key: 5, signed_in: 5, account: 80 },
    whenEmpty: 'There are no providers.',
  });
}

export function status(invocation: Invocation, id: string | undefined, { json }: ListingOptions): Promise<void> {
  return withAccounts(invocation, async (accounts) => {
    const found = id ? await accounts.status(id) : await accounts.list();
    console.log(json ? JSON.stringify(found, null, 2) : [found].flat().map(describe).join('\n'));
  });
}

export function login(invocation: Invocation, id: string, given: string | undefined): Promise<void> {
  return withAccounts(invocation, async (accounts) => {
    if (given !== undefined) return console.log(describe(await accounts.complete(id, given)));
    const { url, paste, expires_at } = await accounts.begin(id);
    if (!url) return console.log(describe(await accounts.status(id)));
    console.log(`Open this address, and sign in:\n\n${url}\n`);
    if (!paste) return console.log(describe(await onceSignedIn(accounts, id, Number(expires_at))));

    console.log('The browser will end on a page that does not load. Paste its address here, within 15 minutes:');
    const pasted = await firstLine();
    if (pasted) console.log(describe(await accounts.complete(id, pasted)));
    else console.log(`Not signed in yet. Finish with: switchboard providers login ${id} --url '<address>'`);
  });
}

export async function logout(invocation: Invocation, id: string): Promise<void> {
  console.log(describe(await withAccounts(invocation, (accounts) => accounts.logout(id))));
}

/** A program that this command launched has to go on running until the admin has consented. */
async function onceSignedIn(accounts: ProviderAccounts, id: string, until: number): Promise<ProviderStatus> {
  for (;;) {
    const status = await accounts.status(id);
    if (status.signed_in || Date.now() >= until) return status;
    await sleep(POLL_MS);
  }
}

function describe({ id, signed_in, account, detail, has_api_key }: ProviderStatus): string {
  if (signed_in === null) return `${id}: has no sign-in.`;
  if (signed_in) {
    return `${id}: signed in${account ? ` as ${account}` : ''}.${has_api_key ? ' The API key is the fallback.' : ''}`;
  }
  return `${id}: not signed in${detail ? ` (${detail})` : ''}.${has_api_key ? ' The API key is used.' : ''}`;
}

async function firstLine(): Promise<string | undefined> {
  for await (const line of createInterface({ input: process.stdin })) if (line.trim()) return line;
  return undefined;
}

function withAccounts<T>(invocation: Invocation, work: (accounts: ProviderAccounts) => Promise<T>): Promise<T> {
  const { configFile, env, mask } = invocation;
  return withStore(invocation, async (db, stored) => {
    const master = masterKey(stored.env, stored.storage.dataDir);
    const log = await createLog(mask, 'warn');
    const secrets = await unsealSecrets(db, master, mask);
    const { providers } = await loadConfig(configFile, { env, mask, log, secrets });
    if ([...providers.values()].some(isInEveryProcess)) {
      const { withGateway } = await import('./with-gateway.ts');
      return withGateway(invocation, 'error', ({ accounts }) => work(accounts));
    }
    const findSignIn = oauthSignIns(providers, { db, masterKey: master, mask, log });
    return work(new ProviderAccounts(providers, findSignIn));
  });
}
