import type { OAuthDefaults } from './oauth.ts';
import type { ModelInfo } from './provider.ts';
import type { ConfigSchema, Settings, SettingsProblem } from './settings.ts';

export interface SetupContext {
  /** Where the deployment is reached from outside, with no slash at the end. */
  publicUrl: string;
  assistant?: { id: string; name: string };
}

interface CommonManifest {
  /** What admins write in YAML: lower-case letters, digits, `_` and `-`. */
  name: string;
  version?: string;
  description?: string;
  author?: string;
  configSchema?: ConfigSchema;
  /**
   * Rules that span several settings. Called once the schema has passed; must not touch the network.
   * `beside` has the gateway's own keys from the same mapping, as they were written, such as a channel's `allow`.
   */
  checkSettings?(settings: Settings, beside: Settings): SettingsProblem[];
  /** Lower goes first. 100 when left out. */
  priority?: number;
  /** Plugins that are initialised before this one. If one of them is missing or fails, so does this. */
  dependencies?: readonly string[];
  /** False: off, unless the config's `plugins` says `enabled: true`. */
  enabled?: boolean;
  /** Markdown that tells an admin how to set the plugin up. */
  setupDocs?: string | ((context: SetupContext) => string);
}

export type ChannelType = 'email' | 'messaging' | 'voice';

export interface ChannelManifest extends CommonManifest {
  type: 'channel';
  channelType: ChannelType;
  /** True where only members of a closed workspace can write, so that an admin may leave `allow` out. */
  membersOnly?: boolean;
  /** Only one process at a time may listen. The channel is then started and stopped, perhaps often, as that duty moves. */
  listensAlone?: boolean;
}

export interface ProviderManifest extends CommonManifest {
  type: 'llm';
  models?: readonly ModelInfo[];
  /** What to assume of a model that is not in `models`. A plugin that sets this takes any model name. */
  unlistedModel?: Omit<ModelInfo, 'id' | 'name'>;
  /** Used when this is the only provider and the config names no models. */
  defaultModels?: { main: string; utility?: string };
  /** Offers sign-in by OAuth. The provider must then heed `request.oauth`, and may have no `api_key`. */
  oauth?: OAuthDefaults;
  /** It is made where no turns are run as well, as it must be to serve a route or have a `signIn`. */
  inEveryProcess?: boolean;
  /** It speaks to the plugins that are programs, for each of which an instance is made with `context.program`. */
  runsPackages?: boolean;
  /** With no `providers` in the config, the first plugin by priority that returns settings here is used. */
  settingsFromEnvironment?(env: Readonly<Record<string, string | undefined>>): Settings | undefined;
}

export interface EmbeddingManifest extends CommonManifest {
  type: 'embedding';
}

export interface ToolManifest extends CommonManifest {
  type: 'tool';
  /** Its tools need only their arguments and settings, so an admin may have them run in a sandbox. */
  sandboxable?: boolean;
}

export interface OutputManifest extends CommonManifest {
  type: 'output';
}

/** A plugin that runs once in each process, with the settings under the config's `plugins`. */
export interface ServiceManifest extends CommonManifest {
  type: 'integration' | 'authentication' | 'webhook' | 'notification' | 'utility';
  /** It stays idle unless the config's `plugins` names it. */
  onlyWhenListed?: boolean;
}

/** The default export of a plugin's `manifest.ts`. Every manifest is imported at start, so keep it free of SDKs. */
export type Manifest =
  ChannelManifest | ProviderManifest | EmbeddingManifest | ToolManifest | OutputManifest | ServiceManifest;

export function defineManifest<const M extends Manifest>(manifest: M): M {
  return manifest;
}
