import type { PluginOf } from '../registry/registry.ts';
import type { ModelInfo } from '../sdk/provider.ts';
import type { Settings } from '../sdk/settings.ts';
import type { OAuthSettings } from './oauth/settings.ts';

export interface ProviderConfig {
  id: string;
  plugin: PluginOf<'llm' | 'embedding'>;
  settings: Settings;
  oauth?: OAuthSettings;
}

export const isInEveryProcess = ({ plugin: { manifest } }: ProviderConfig): boolean =>
  manifest.type === 'llm' && manifest.inEveryProcess === true;

/** A model of one configured provider. */
export interface ModelRef {
  provider: string;
  model: ModelInfo;
  /** Lays what `custom_models` says of the model over what its provider does. */
  customise?(described: ModelInfo): ModelInfo;
  /** Set when it is reached by OAuth. Each account has its own limits and its own thinking. */
  account?: string;
}

/** The model that `models.embedding` names. */
export interface EmbeddingChoice {
  provider: ProviderConfig;
  model: string;
  prices: ModelInfo['prices'];
}

/** `main` holds the conversation. `utility` does guards, intents and summaries. */
export type Tier = 'main' | 'utility';

/** Each tier is a chain of models, tried in order. */
export type Tiers = Readonly<Record<Tier, readonly ModelRef[]>>;

export const referenceTo = ({ provider, model, account }: ModelRef): string =>
  `${provider}:${model.id}${account ? ` as ${account}` : ''}`;

/** The most that a model may be asked to write. */
export function outputLimit(model: ModelInfo, wanted: number): number {
  return Math.min(
    wanted,
    model.maxOutputTokens ?? Math.floor(model.contextWindow / 4),
    Math.floor(model.contextWindow / 2),
  );
}
