import type { SecretMask } from '../log/secret-mask.ts';
import type { Registry } from '../registry/registry.ts';
import { checkSettings } from '../registry/settings.ts';
import type { Settings } from '../sdk/settings.ts';
import { suggest } from '../text/suggest.ts';
import type { AssistantTool } from '../tools/run-tool.ts';
import { operationsOf, toolsAddedBy } from '../workflow/definition/definition.ts';
import type { Workflow } from '../workflow/definition/schema.ts';
import { WORKFLOW_TOOL_NAMES } from '../workflow/runner/model-tools.ts';
import { checkShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { flag } from '../yaml/shapes.ts';
import { PLUGIN_KEYS, reportAbsent } from './plugins.ts';
import type { WrittenConfig } from './schema.ts';

interface Surroundings {
  written: WrittenConfig;
  root: Place;
  registry: Registry;
  mask: SecretMask;
}

/** Checks the settings of tool plugins wherever they are written, whether or not an assistant uses them. */
export function checkPluginSettings(surroundings: Surroundings): void {
  const { written, root, registry } = surroundings;
  for (const [project, { plugins }] of Object.entries(written.projects)) {
    for (const name of Object.keys(plugins)) {
      if (registry.find('tool', name)) pluginSettings(name, project, surroundings);
      else reportAbsent(registry, 'tool', name, root.at('projects', project, 'plugins', name));
    }
  }
  for (const [name, settings] of Object.entries(written.plugins)) {
    if (registry.find('tool', name) && hasOwnSettings(settings)) pluginSettings(name, undefined, surroundings);
  }
}

const hasOwnSettings = (entry: Settings = {}) => Object.keys(entry).some((key) => !PLUGIN_KEYS.includes(key));

/** The tools that an assistant lists, and those that its workflows use. */
export function resolveTools(
  assistant: { project?: string; tools: Record<string, Settings>; workflows: Workflow[] },
  place: Place,
  surroundings: Surroundings,
): Map<string, AssistantTool> {
  const { registry, mask } = surroundings;
  const states = assistant.workflows.flatMap((workflow) => Object.values(workflow.states));
  const inStates = states.flatMap(toolsAddedBy);
  const inLogic = states.flatMap(operationsOf).flatMap(({ call_tool }) => call_tool?.tool ?? []);

  const tools = new Map<string, AssistantTool>();
  for (const name of new Set([...Object.keys(assistant.tools), ...inStates, ...inLogic])) {
    const at = place.at(name);
    const listed = Object.hasOwn(assistant.tools, name) ? assistant.tools[name] : undefined;
    const registered = registry.tools.get(name);
    if (!registered) {
      if (listed)
        at.error(`There is no tool "${name}"`, suggest(name, registry.tools.keys(), 'Add a plugin that has it.'));
      continue;
    }
    if (WORKFLOW_TOOL_NAMES.includes(name))
      at.error(`The name "${name}" is the gateway's own`, "Rename the plugin's tool.");

    const always =
      listed !== undefined && !checkShape(flag.default(false), listed.workflow_only, at.at('workflow_only'));
    const confirm =
      checkShape(flag.default(false), listed?.confirm, at.at('confirm')) || registered.tool.confirm === true;
    if (confirm && inLogic.includes(name)) {
      at.error(
        `"${name}" needs the person's yes, which a logic state cannot ask for`,
        'Call it from a conversation or action state.',
      );
    }
    tools.set(name, {
      tool: registered.tool,
      plugin: registered.plugin.manifest.name,
      confirm,
      alwaysLoaded: checkShape(flag.default(false), listed?.always_loaded, at.at('always_loaded')),
      settings: checkSettings(registered.tool, listed ?? {}, {
        place: at,
        mask,
        ownKeys: ['workflow_only', 'confirm', 'always_loaded'],
      }),
      pluginSettings: pluginSettings(registered.plugin.manifest.name, assistant.project, surroundings),
      use: always ? 'always' : inStates.includes(name) ? 'in states' : 'by logic',
    });
  }
  return tools;
}

/** A project's settings for a plugin, else those under the top-level `plugins`. */
function pluginSettings(
  name: string,
  project: string | undefined,
  { written, root, registry, mask }: Surroundings,
): Settings {
  const inProject = project ? written.projects[project]?.plugins[name] : undefined;
  const place = project && (inProject || !hasOwnSettings(written.plugins[name])) ? root.at('projects', project) : root;
  const manifest = registry.find('tool', name)?.manifest ?? {};
  return checkSettings(manifest, inProject ?? written.plugins[name] ?? {}, {
    place: place.at('plugins', name),
    mask,
    ownKeys: inProject ? [] : PLUGIN_KEYS,
  });
}
