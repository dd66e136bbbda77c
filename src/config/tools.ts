import type { SecretMask } from '../log/secret-mask.ts';
import type { Registry } from '../registry/registry.ts';
import { checkSettings } from '../registry/settings.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Settings } from '../sdk/settings.ts';
import { suggest } from '../text/suggest.ts';
import { allToolsOf, covering, serverOf } from '../tools/mcp/names.ts';
import type { AssistantTool, ToolDescription } from '../tools/run-tool.ts';
import { operationsOf, toolsAddedBy } from '../workflow/definition/definition.ts';
import type { Workflow } from '../workflow/definition/schema.ts';
import { WORKFLOW_TOOL_NAMES } from '../workflow/runner/model-tools.ts';
import { checkShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { flag } from '../yaml/shapes.ts';
import type { DeclaredTools } from './declared-tools.ts';
import { PLUGIN_KEYS, reportAbsent } from './plugins.ts';
import type { WrittenConfig } from './schema.ts';

export interface ToolSurroundings {
  written: WrittenConfig;
  root: Place;
  registry: Registry;
  declared: DeclaredTools;
  mask: SecretMask;
}

/** Checks the settings of tool plugins wherever they are written, whether or not an assistant uses them. */
export function checkPluginSettings(surroundings: ToolSurroundings): void {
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

/** Every tool's name, and a pattern for each MCP server, whose tools are known only once it runs. */
export const knownTools = ({ registry, declared }: Pick<ToolSurroundings, 'registry' | 'declared'>): string[] => [
  ...registry.tools.keys(),
  ...declared.httpTools.keys(),
  ...declared.mcpServers.map(({ id }) => allToolsOf(id)),
];

/** What is written for a tool: under its name, over what is written under any pattern that covers it. */
export function writtenFor(name: string, tools: Record<string, Settings>): Settings | undefined {
  const entries = covering(name, Object.keys(tools)).map((key) => tools[key]);
  return entries.length > 0 ? Object.assign({}, ...entries) : undefined;
}

/** What the config can know of a tool. A gateway puts the running one in its place. */
function describedTool(
  name: string,
  project: string | undefined,
  surroundings: ToolSurroundings,
): Pick<AssistantTool, 'tool' | 'plugin' | 'pluginSettings'> | undefined {
  const { registry, declared } = surroundings;
  const registered = registry.tools.get(name);
  if (registered) {
    const plugin = registered.plugin.manifest.name;
    return { tool: registered.tool, plugin, pluginSettings: pluginSettings(plugin, project, surroundings) };
  }
  const run = () => Promise.reject(new SwitchboardError('unsupported', 'No gateway is running'));
  const from = (plugin: string, description: ToolDescription) => ({
    tool: { ...description, run },
    plugin,
    pluginSettings: {},
  });
  const httpTool = declared.httpTools.get(name);
  if (httpTool) return from('http_tools', httpTool.description);
  const isServed = declared.mcpServers.some(({ id }) => id === serverOf(name));
  return isServed ? from('mcp_servers', { name, description: '', inputSchema: { type: 'object' } }) : undefined;
}

/** The tools that an assistant lists, and those that its workflows use. */
export function resolveTools(
  assistant: { project?: string; tools: Record<string, Settings>; workflows: Workflow[] },
  place: Place,
  surroundings: ToolSurroundings,
): Map<string, AssistantTool> {
  const { mask } = surroundings;
  const states = assistant.workflows.flatMap((workflow) => Object.values(workflow.states));
  const inStates = states.flatMap(toolsAddedBy);
  const inLogic = states.flatMap(operationsOf).flatMap(({ call_tool }) => call_tool?.tool ?? []);

  const tools = new Map<string, AssistantTool>();
  for (const name of new Set([...Object.keys(assistant.tools), ...inStates, ...inLogic])) {
    const at = place.at(name);
    const listed = writtenFor(name, assistant.tools);
    const described = describedTool(name, assistant.project, surroundings);
    if (!described) {
      if (listed) {
        at.error(
          `There is no tool "${name}"`,
          Object.hasOwn(surroundings.written.mcp_servers, name)
            ? `Write ${allToolsOf(name)} for all of that server's tools.`
            : suggest(name, knownTools(surroundings), 'Add a plugin that has it.'),
        );
      }
      continue;
    }
    if (WORKFLOW_TOOL_NAMES.includes(name)) {
      at.error(`The name "${name}" is the gateway's own`, "Rename the plugin's tool.");
    }

    const always =
      listed !== undefined && !checkShape(flag.default(false), listed.workflow_only, at.at('workflow_only'));
    const confirm =
      checkShape(flag.default(false), listed?.confirm, at.at('confirm')) || described.tool.confirm === true;
    if (confirm && inLogic.includes(name)) {
      at.error(
        `"${name}" needs the person's yes, which a logic state cannot ask for`,
        'Call it from a conversation or action state.',
      );
    }
    tools.set(name, {
      ...described,
      confirm,
      alwaysLoaded: checkShape(flag.default(false), listed?.always_loaded, at.at('always_loaded')),
      settings: checkSettings(described.tool, listed ?? {}, {
        place: at,
        mask,
        ownKeys: ['workflow_only', 'confirm', 'always_loaded'],
      }),
      use: always ? 'always' : covering(name, inStates).length > 0 ? 'in states' : 'by logic',
    });
  }
  return tools;
}

/** A project's settings for a plugin, else those under the top-level `plugins`. */
function pluginSettings(
  name: string,
  project: string | undefined,
  { written, root, registry, mask }: ToolSurroundings,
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
