import type { providerAnswer } from '../../../http/routes/providers.ts';
import type { Answer } from '../../api/client.ts';
import type { ConfigFile, Manifest, Models } from '../../editing/answers.ts';
import { asList, asMapping, type Change, valueAt } from '../../editing/edits.ts';
import { headedBy, splitReference } from '../../editing/model-reference.ts';

export type Account = Answer<typeof providerAnswer>;

/** All that the page has read. */
export interface Setup {
  config: ConfigFile;
  models: Models;
  manifests: Manifest[];
  /** Of each provider that runs, whether the file has it or the gateway supplied it. */
  accounts: Account[];
}

/** A provider, or a plugin with the id that its provider would get. */
export interface Provider {
  id: string;
  manifest: Manifest;
  account?: Account;
}

export const TIERS = ['main', 'utility'] as const;
export type Tier = (typeof TIERS)[number];

export const writtenIds = ({ config }: Pick<Setup, 'config'>): string[] =>
  Object.keys(asMapping(config.written.providers));

const writtenTier = ({ config }: Setup, tier: Tier | 'embedding') => valueAt(config.written, ['models', tier]);

/** Writes down the defaults that a plugin has supplied so far, which hold only while its provider is the only one. */
function pinning(setup: Setup, tiers: readonly Tier[]): Change[] {
  return tiers.flatMap((tier) => {
    const [value] = setup.models[tier];
    return value && !writtenTier(setup, tier) ? { path: ['models', tier], value } : [];
  });
}

/** Whether a model is of the provider that the gateway supplies when it has been given none, and no key either. */
export function isFormFiller(setup: Pick<Setup, 'config' | 'accounts'>, reference = ''): boolean {
  const [id] = splitReference(reference);
  return !writtenIds(setup).includes(id) && !setup.accounts.find((account) => account.id === id)?.has_api_key;
}

/** The first key takes over from the form filler. Any later provider leaves the models as they are. */
export function adding(setup: Setup, { id, manifest }: Provider): Change[] {
  if (writtenIds(setup).includes(id)) return [];
  const [inUse] = splitReference(setup.models.main[0] ?? '');
  const takesOver =
    manifest.provider?.has_default_models && (isFormFiller(setup, setup.models.main[0]) || inUse === id);
  const entry = { path: ['providers', id, 'plugin'], value: manifest.name };
  return takesOver || !manifest.provider ? [entry] : [entry, ...pinning(setup, TIERS)];
}

/** With the provider go the deployment's choices of its models. */
export function removing(setup: Setup, id: string): Change[] {
  const choices = [...TIERS, 'embedding' as const].flatMap((tier): Change[] => {
    const [path, chain] = [['models', tier], asList(writtenTier(setup, tier))];
    const value = chain.filter((reference) => splitReference(String(reference))[0] !== id);
    if (value.length === chain.length) return [];
    return [value.length > 0 ? { path, value } : { path, remove: true }];
  });
  return [{ path: ['providers', id], remove: true }, ...choices];
}

export function choosing(setup: Setup, tier: Tier, reference: string): Change[] {
  const choice = { path: ['models', tier], value: headedBy(reference, writtenTier(setup, tier)) };
  if (tier === 'utility') return [choice];
  // The form filler stood in for both tiers, and would otherwise go on judging guards beside a real model.
  const follows = isFormFiller(setup, setup.models.utility[0]);
  return follows ? [choice, { path: ['models', 'utility'], remove: true }] : [choice, ...pinning(setup, ['utility'])];
}
