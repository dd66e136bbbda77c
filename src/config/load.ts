import { dirname, join } from 'node:path';
import type { Log } from '../log/logger.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { Registry } from '../registry/registry.ts';
import { isRecord } from '../sdk/json.ts';
import { isInToolRequest } from '../tools/requests/schema.ts';
import { loadWorkflows } from '../workflow/definition/load.ts';
import { checkShape, salvageShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { InvalidFilesError, type Problem, warningsOrThrow } from '../yaml/problems.ts';
import type { Drafts } from '../yaml/read.ts';
import { type Environment, fillReferences, mentionsSecret, type Variables } from '../yaml/references.ts';
import { text } from '../yaml/shapes.ts';
import { writtenAddresses } from './addresses.ts';
import { resolveAssistant } from './assistants.ts';
import { capsOf } from './caps.ts';
import type { Config } from './config.ts';
import { resolveDeclaredTools } from './declared-tools.ts';
import { openConfigFile } from './file.ts';
import { ModelChoices } from './models.ts';
import { discoverPlugins, pluginDirOf } from './plugins.ts';
import { checkPrivateHosts } from './private-hosts.ts';
import { resolveProjects } from './projects.ts';
import { configSchema } from './schema.ts';
import { keepsSecretsOut } from './secret-places.ts';
import { serverConfig } from './server.ts';
import { resolveServices } from './services.ts';
import { storageConfig } from './storage.ts';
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
  const { file, yaml, env, problems } = await openConfigFile(path, given.env, drafts);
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
  checkPrivateHosts(written, root);
  const assistants = new Map(Object.keys(written.assistants).map((id) => [id, resolveAssistant(id, surroundings)]));
  const services = resolveServices(surroundings);
  excuseMissingTools(problems, registry);

  mask.add(written.server.admin_token);
  const matters = ({ key = '' }: Problem) => !(given.withoutCredentials && CONNECTION.test(key));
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
    embedding: models.embedding,
    caps: capsOf('deployment', written.limits),
    providers: models.providers,
    catalog: models.catalog,
    defaultModels: models.defaults,
    usesSecrets: mentionsSecret([yaml.value, [...workflows.workflows.values()]]),
    warnings: warningsOrThrow(masked(problems.filter(matters), mask)),
  });
}

/** Where users' plugins are, whatever state the rest of the config is in. */
export async function loadPluginDir(path: string, processEnv: Environment): Promise<string> {
  const { file, yaml, env, problems } = await openConfigFile(path, processEnv);
  const place = yaml.root.at('plugin_dir');
  const written = fillReferences(isRecord(yaml.value) ? yaml.value.plugin_dir : undefined, place, { env });
  const plugin_dir = checkShape(text.optional(), written ?? undefined, place);
  warningsOrThrow(problems);
  return pluginDirOf({ plugin_dir }, env, file);
}

/** A message may quote a value that a reference was filled with. */
const masked = (problems: Problem[], mask: SecretMask): Problem[] =>
  problems.map((problem) => ({ ...problem, message: mask.apply(problem.message), fix: mask.apply(problem.fix) }));

/** What an HTTP tool sends is a template, and its references are filled only as the request is made. */
const keepsForLater = (place: Place, text: string) => isInToolRequest(place.path) || keepsSecretsOut(place, text);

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
