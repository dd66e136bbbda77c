import { suggest } from '../text/suggest.ts';
import { addressesIn, type Definition, definitionOf } from '../workflow/definition/definition.ts';
import type { LoadedWorkflows } from '../workflow/definition/load.ts';
import type { Place } from '../yaml/place.ts';
import { capsOf, warnOfUnpriced } from './caps.ts';
import { resolveChannels } from './channels.ts';
import type { Assistant } from './config.ts';
import type { ModelChoices } from './models.ts';
import type { WrittenAssistant } from './schema.ts';
import { resolveTasks } from './tasks.ts';
import { resolveTools, type ToolSurroundings } from './tools.ts';

const DEFAULT_APOLOGY = "Sorry, I can't answer that right now. Please try again in a little while.";
const DEFAULT_CAP_NOTICE = "Sorry, I've reached my usage limit for now. Please try again later.";

interface Surroundings extends ToolSurroundings {
  models: ModelChoices;
  workflows: LoadedWorkflows;
}

export function resolveAssistant(id: string, surroundings: Surroundings): Assistant {
  const { written, root, models } = surroundings;
  const line = lineage(id, surroundings);
  const own = written.assistants[id] ?? {};
  const merged = line.reduceRight<WrittenAssistant>((base, heir) => inherit(base, written.assistants[heir] ?? {}), {});
  /** An inherited key is reported where it was written. */
  const placeOf = (key: keyof WrittenAssistant) =>
    root.at('assistants', line.find((heir) => written.assistants[heir]?.[key] !== undefined) ?? id, key);

  const { project } = merged;
  if (project && !Object.hasOwn(written.projects, project)) {
    placeOf('project').error(
      `There is no project "${project}"`,
      suggest(project, Object.keys(written.projects), 'Add it under "projects".'),
    );
  }
  const tiers = models.tiersFor(merged.models ?? {}, placeOf('models'));
  const caps = [
    ...capsOf('deployment', written.limits),
    ...capsOf('assistant', merged.limits),
    ...capsOf('sender', merged.limits?.per_sender),
  ];
  if (caps.length > 0) {
    const hasOwn = Object.keys(merged.limits ?? {}).length > 0;
    warnOfUnpriced(tiers, project ? models.embedding : undefined, hasOwn ? placeOf('limits') : root.at('limits'));
  }

  const primaryWorkflow = merged.primary_workflow
    ? link(merged.primary_workflow, placeOf('primary_workflow'), surroundings.workflows)
    : undefined;
  const listed = (merged.workflows ?? []).map((name, index) =>
    link(name, placeOf('workflows').at(index), surroundings.workflows),
  );
  const workflows = [
    ...new Map(
      [primaryWorkflow, ...listed].flatMap((definition) => (definition ? [[definition[0].id, definition]] : [])),
    ).values(),
  ];

  const channels = resolveChannels(id, own.channels ?? {}, root.at('assistants', id, 'channels'), surroundings);
  const reachable = ['api', ...Object.keys(own.channels ?? {})];
  checkAddresses(id, workflows, reachable, surroundings.workflows);
  const timezone = merged.timezone ?? 'UTC';

  return Object.freeze({
    id,
    name: merged.name ?? id,
    project,
    instructions: merged.instructions ?? '',
    apology: merged.apology ?? DEFAULT_APOLOGY,
    timezone,
    models: tiers,
    caps,
    capNotice: merged.limits?.notice ?? DEFAULT_CAP_NOTICE,
    maxTokens: merged.max_tokens ?? 16_000,
    thinkingBudget: merged.thinking_budget,
    toolSearch: merged.tool_search ?? false,
    workflows,
    primaryWorkflow,
    tools: resolveTools(
      { project, tools: merged.tools ?? {}, workflows: workflows.flat() },
      placeOf('tools'),
      surroundings,
    ),
    tasks: resolveTasks({ id, timezone, project, channels: reachable, tools: merged.tools ?? {} }, surroundings),
    messagesPerMinute: merged.limits?.messages_per_minute ?? 6000,
    channels,
  });
}

/** The assistant, then the one that it extends, and so on. */
function lineage(id: string, { written: { assistants }, root }: Surroundings): string[] {
  const line = [id];
  for (const heir of line) {
    const base = assistants[heir]?.extends;
    if (base === undefined) break;
    const place = root.at('assistants', heir, 'extends');
    const others = Object.keys(assistants).filter((other) => other !== heir);
    if (!Object.hasOwn(assistants, base)) {
      place.error(`There is no assistant "${base}"`, suggest(base, others));
    } else if (line.includes(base)) {
      place.error('These assistants extend each other in a circle', 'Remove one "extends".');
    } else {
      line.push(base);
    }
  }
  return line;
}

function inherit(base: WrittenAssistant, heir: WrittenAssistant): WrittenAssistant {
  return { ...base, ...heir, models: { ...base.models, ...heir.models }, limits: { ...base.limits, ...heir.limits } };
}

function link(id: string, place: Place, { workflows, ids }: LoadedWorkflows): Definition | undefined {
  const workflow = workflows.get(id);
  if (!ids.has(id)) {
    place.error(
      `There is no workflow "${id}"`,
      suggest(id, ids, `Write it in workflows/${id}.yaml, beside the config.`),
    );
  }
  return workflow && definitionOf(workflow, workflows);
}

function checkAddresses(
  assistantId: string,
  definitions: Definition[],
  channels: string[],
  { places }: LoadedWorkflows,
): void {
  for (const workflow of definitions.flat()) {
    for (const { path, address } of addressesIn(workflow)) {
      if (channels.includes(address.channel) || address.channel.includes('{{')) continue;
      // Only a warning: an assistant that extends another has its workflows without its channels.
      places
        .get(workflow.id)
        ?.at(...path, 'channel')
        .warn(
          `The assistant "${assistantId}" has no channel "${address.channel}", so this step would fail`,
          suggest(address.channel, channels),
        );
    }
  }
}
