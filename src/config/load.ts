import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { z } from 'zod';
import type { Log } from '../log/logger.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { SHORTEST_ADMIN_TOKEN } from '../net/tokens.ts';
import type { Registry } from '../registry/registry.ts';
import { isRecord } from '../sdk/json.ts';
import type { StorageConfig } from '../store/open.ts';
import { closest } from '../text/suggest.ts';
import { isInToolRequest } from '../tools/requests/schema.ts';
import { loadWorkflows } from '../workflow/definition/load.ts';
import { checkShape, salvageShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { InvalidFilesError, type Problem, warningsOrThrow } from '../yaml/problems.ts';
import { type Drafts, readYaml } from '../yaml/read.ts';
import { type Environment, fillReferences, mentionsSecret, type Variables } from '../yaml/references.ts';
import { text } from '../yaml/shapes.ts';
import { writtenAddresses } from './addresses.ts';
import { resolveAssistant } from './assistants.ts';
import type { Config, ServerConfig } from './config.ts';
import { resolveDeclaredTools } from './declared-tools.ts';
import { readEnvironment } from './environment.ts';
import { ModelChoices } from './models.ts';
import { discoverPlugins, pluginDirOf, resolveServices } from './plugins.ts';
import { resolveProjects } from './projects.ts';
import { configSchema, port, storageSchema, type WrittenConfig } from './schema.ts';
import { checkTaskOwners } from './tasks.ts';
import { checkPluginSettings, knownTools } from './tools.ts';

/** The settings by which a provider or a channel is reached. */
const CONNECTION = /^providers\.[^.]+\.(?!plugin$)|^assistants\.[^.]+\.channels\./;

export interface LoadOptions extends Variables {
  mask: SecretMask;
  log: Log;
  drafts?: Drafts;
}

export const workflowFolder = (configFile: string): string => join(dirname(configFile), 'workflows');

/** Reads the config, its workflows and its plugins, and throws with every fault that they have. */
export async function loadConfig(path: string, { mask, log, drafts, ...given }: LoadOptions): Promise<Config> {
  const { file, yaml, env, problems } = await open(path, given.env, drafts);
  const { root } = yaml;
  const variables = { ...given, env };
  const written = salvageShape(configSchema, fillReferences(yaml.value, root, variables, keepsForLater), root);
  if (!written) throw new InvalidFilesError(masked(problems, mask));
  if (Object.keys(written.assistants).length === 0) {
    root
      .at('assistants')
      .error('There is no assistant', 'Add one, such as "assistants: { helper: { name: Helper } }".');
  }

  const registry = await discoverPlugins(written, root, { env, problems, log });
  const declared = resolveDeclaredTools({ written, unfilled: yaml.value, root, registry, variables, mask });
  const workflows = await loadWorkflows(workflowFolder(file), {
    variables,
    drafts,
    problems,
    tools: knownTools({ registry, declared }),
  });
  const models = new ModelChoices(written, root, { ...variables, registry, mask });
  const surroundings = { written, root, registry, declared, mask, models, workflows };
  checkPluginSettings(surroundings);
  checkTaskOwners(surroundings);
  const assistants = new Map(Object.keys(written.assistants).map((id) => [id, resolveAssistant(id, surroundings)]));
  const services = resolveServices(surroundings);
  excuseMissingTools(problems, registry);

  mask.add(written.server.admin_token);
  return Object.freeze({
    file,
    env,
    server: serverConfig(written.server, env, root.at('server')),
    storage: storageConfig(written.storage, file, mask),
    allowedHosts: written.network.allowed_hosts,
    registry,
    ...declared,
    workflows: workflows.workflows,
    workflowFiles: new Map([...workflows.places].map(([id, place]) => [id, place.file])),
    assistants,
    tasks: new Map([...assistants.values()].flatMap(({ tasks }) => [...tasks])),
    pluginDir: pluginDirOf(written, env, file),
    services,
    addresses: writtenAddresses([...assistants.values()], services, surroundings),
    projects: resolveProjects(written, root),
    embedding: models.embedding(),
    providers: models.providers,
    catalog: models.catalog,
    defaultModels: models.defaults,
    usesSecrets: mentionsSecret([yaml.value, [...workflows.workflows.values()]]),
    warnings: warningsOrThrow(
      masked(
        problems.filter(({ key = '' }) => !(given.withoutCredentials && CONNECTION.test(key))),
        mask,
      ),
    ),
  });
}

/** The `storage` section alone, so that secrets can be set, and failures looked at, while the rest is unfinished. */
export async function loadStorageConfig(
  path: string,
  options: Pick<LoadOptions, 'env' | 'mask'>,
): Promise<Pick<Config, 'storage' | 'env'>> {
  const { file, yaml, env, problems } = await open(path, options.env);
  const place = yaml.root.at('storage');
  const section = isRecord(yaml.value) ? yaml.value.storage : undefined;
  // A misspelt `storage` would otherwise open a second, empty database.
  if (section === undefined) {
    for (const key of yaml.root.keys().filter((key) => closest(key, ['storage']))) {
      yaml.root.unknownKey(key, ['storage']);
    }
  }
  const written = checkShape(storageSchema, fillReferences(section, place, { env }, keepsSecretsOut), place);
  warningsOrThrow(problems);
  if (!written) throw new InvalidFilesError(problems);
  return { env, storage: storageConfig(written, file, options.mask) };
}

/** Where users' plugins are, whatever state the rest of the config is in. */
export async function loadPluginDir(path: string, processEnv: Environment): Promise<string> {
  const { file, yaml, env, problems } = await open(path, processEnv);
  const place = yaml.root.at('plugin_dir');
  const written = fillReferences(isRecord(yaml.value) ? yaml.value.plugin_dir : undefined, place, { env });
  const plugin_dir = checkShape(text.optional(), written ?? undefined, place);
  warningsOrThrow(problems);
  return pluginDirOf({ plugin_dir }, env, file);
}

async function open(path: string, processEnv: Environment, drafts?: Drafts) {
  const file = resolve(path);
  const problems: Problem[] = [];
  if (!existsSync(file)) {
    throw new InvalidFilesError([
      {
        file,
        message: 'There is no config file here',
        fix: 'Run "switchboard init" to write a working example, or name yours with --config FILE.',
      },
    ]);
  }
  const env = await readEnvironment(file, processEnv, problems);
  const yaml = await readYaml(file, problems, drafts);
  if (!yaml) throw new InvalidFilesError(problems);
  return { file, yaml, env, problems };
}

/** A message may quote a value that a reference was filled with. */
const masked = (problems: Problem[], mask: SecretMask): Problem[] =>
  problems.map((problem) => ({ ...problem, message: mask.apply(problem.message), fix: mask.apply(problem.fix) }));

/** What an HTTP tool sends is a template, and its references are filled only as the request is made. */
const keepsForLater = (place: Place, text: string) => isInToolRequest(place.path) || keepsSecretsOut(place, text);

function keepsSecretsOut(place: Place, text: string): false {
  const [section, , key] = place.path;
  if (!mentionsSecret(text)) return false;
  if (section === 'storage') {
    place.error('Secrets are kept in the database, so they cannot say where it is', 'Use a variable.');
  }
  if (section === 'http_tools') place.error('A secret here would reach a model', 'Put it under "headers" or "query".');
  if (section === 'models' || section === 'custom_models' || (section === 'assistants' && key === 'models')) {
    place.error('A secret here would be shown in lists and logs', "Put it in the provider's settings.");
  }
  if ((section === 'assistants' || section === 'tasks') && ['name', 'instructions', 'apology'].includes(String(key))) {
    place.error('A secret here would reach people or a model', "Put it in a tool's settings.");
  }
  return false;
}

/** A plugin that was skipped may be the one that has a missing tool, and a broken plugin must not stop the rest. */
function excuseMissingTools(problems: Problem[], { findings }: Registry): void {
  if (!findings.some(({ state, manifest }) => state !== 'ready' && (!manifest || manifest.type === 'tool'))) return;
  for (const problem of problems.filter(({ message }) => message.startsWith('There is no tool "'))) {
    Object.assign(problem, {
      warning: true,
      fix: 'If it belongs to a plugin that is skipped or turned off, it is left out until that is back.',
    });
  }
}

function serverConfig(server: WrittenConfig['server'], env: Environment, place: Place): ServerConfig {
  const fromEnv = server.port === undefined && env.PORT ? port.safeParse(env.PORT) : undefined;
  if (fromEnv?.error) place.at('port').error('The variable PORT is not a port', 'Set it to a number up to 65535.');
  // A reference that has been left as written says nothing of the token's length.
  if (server.admin_token && !server.admin_token.startsWith('$') && server.admin_token.length < SHORTEST_ADMIN_TOKEN) {
    place
      .at('admin_token')
      .warn('This is short enough to guess', `Use ${SHORTEST_ADMIN_TOKEN} random characters or more.`);
  }
  return {
    host: server.host ?? (env.SWITCHBOARD_HOST || '127.0.0.1'),
    port: server.port ?? fromEnv?.data ?? 8080,
    publicUrl: server.public_url?.replace(/\/+$/, ''),
    adminToken: server.admin_token,
    concurrency: server.concurrency,
    shutdownMs: server.shutdown_seconds * 1000,
  };
}

function storageConfig(storage: z.output<typeof storageSchema>, file: string, mask: SecretMask): StorageConfig {
  mask.addPasswordOf(storage.database_url);
  mask.addPasswordOf(storage.redis_url);
  return {
    dataDir: resolve(dirname(file), storage.data_dir),
    databaseUrl: storage.database_url,
    redisUrl: storage.redis_url,
    retentionDays: storage.retention_days,
  };
}
