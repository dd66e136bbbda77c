import type { Project } from '../knowledge/sources.ts';
import type { Cap } from '../models/spend-caps.ts';
import type { EmbeddingChoice, ProviderConfig, Tiers } from '../models/tiers.ts';
import type { Plugin } from '../registry/instantiate.ts';
import type { PluginOf, Registry } from '../registry/registry.ts';
import type { Settings } from '../sdk/settings.ts';
import type { StorageConfig } from '../store/open.ts';
import type { AssistantTool } from '../tools/run-tool.ts';
import type { Definition } from '../workflow/definition/definition.ts';
import type { Workflow } from '../workflow/definition/schema.ts';
import type { Problem } from '../yaml/problems.ts';
import type { Environment } from '../yaml/references.ts';
import type { Catalog } from './catalog.ts';
import type { DeclaredTools } from './declared-tools.ts';

export interface ChannelConfig {
  plugin: PluginOf<'channel'>;
  settings: Settings;
  allow: 'everyone' | readonly string[];
}

export interface Task {
  readonly id: string;
  readonly assistant: string;
  readonly instructions: string;
  readonly tools: ReadonlyMap<string, AssistantTool>;
  readonly output: string;
  readonly schedule?: string;
  readonly timezone: string;
  readonly deliver?: { channel: string; address: string } | { webhook: string; headers: Record<string, string> };
}

export interface Assistant {
  readonly id: string;
  readonly name: string;
  readonly project?: string;
  readonly instructions: string;
  readonly apology: string;
  readonly timezone: string;
  readonly models: Tiers;
  readonly maxTokens: number;
  readonly thinkingBudget?: number;
  readonly toolSearch: boolean;
  /** Every workflow that it can start, the primary one included. */
  readonly workflows: readonly Definition[];
  readonly primaryWorkflow?: Definition;
  readonly tools: ReadonlyMap<string, AssistantTool>;
  readonly tasks: ReadonlyMap<string, Task>;
  readonly messagesPerMinute: number;
  /** The deployment's, its own and each sender's. */
  readonly caps: readonly Cap[];
  readonly capNotice: string;
  /** By plugin name. */
  readonly channels: ReadonlyMap<string, ChannelConfig>;
}

export interface ServiceConfig {
  plugin: Plugin;
  settings: Settings;
}

/** An address that the files spell out. Only its channel can tell whether it is sound. */
export interface WrittenAddress {
  assistant: string;
  channel: string;
  address: string;
  location: Pick<Problem, 'file' | 'line' | 'key'>;
}

export interface ServerConfig {
  readonly host: string;
  readonly port: number;
  readonly publicUrl?: string;
  readonly adminToken?: string;
  readonly concurrency: number;
  readonly shutdownMs: number;
}

/** A config that has passed every check, with each name in it resolved. */
export interface Config extends DeclaredTools {
  readonly file: string;
  /** The process's variables, over those of the `.env` beside the file. */
  readonly env: Environment;
  readonly server: ServerConfig;
  readonly storage: StorageConfig;
  readonly allowedHosts: readonly string[];
  readonly registry: Registry;
  readonly pluginDir: string;
  readonly services: readonly ServiceConfig[];
  readonly providers: ReadonlyMap<string, ProviderConfig>;
  readonly catalog: Catalog;
  /** For an assistant that names none of its own. */
  readonly defaultModels: Partial<Tiers>;
  readonly workflows: ReadonlyMap<string, Workflow>;
  readonly workflowFiles: ReadonlyMap<string, string>;
  readonly tasks: ReadonlyMap<string, Task>;
  readonly projects: ReadonlyMap<string, Project>;
  readonly embedding?: EmbeddingChoice;
  /** The deployment's own. */
  readonly caps: readonly Cap[];
  readonly assistants: ReadonlyMap<string, Assistant>;
  readonly addresses: readonly WrittenAddress[];
  /** It has `${secret:…}` references, which can be filled only once the store is open. */
  readonly usesSecrets: boolean;
  readonly warnings: readonly Problem[];
}
