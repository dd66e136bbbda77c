import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { isRecord } from '../../sdk/json.ts';
import { checkShape } from '../../yaml/check-shape.ts';
import type { Place } from '../../yaml/place.ts';
import { displayPath, type Problem } from '../../yaml/problems.ts';
import { type Drafts, readYaml } from '../../yaml/read.ts';
import { fillReferences, mentionsSecret, type Variables } from '../../yaml/references.ts';
import { checkGraph } from './check-graph.ts';
import { checkNames } from './check-names.ts';
import { calledBy } from './definition.ts';
import { type Workflow, workflowSchema } from './schema.ts';

const MAX_STATES = 200;
/** The paths, below a state, of what a request sends. A lone operation need not be in a list. */
const IN_REQUEST = /^(?:operations\/(?:\d+\/)?http_request|webhook)\/(?:url|query|headers|json|form)\b/;

export interface LoadedWorkflows {
  workflows: Map<string, Workflow>;
  places: Map<string, Place>;
  /** Includes those too faulty to load, so that naming one is no further error. */
  ids: Set<string>;
}

export const isWorkflowFile = (name: string): boolean => /^[^._].*\.ya?ml$/i.test(name);

function workflowFilesIn(folder: string, drafts: Drafts = new Map()): string[] {
  const drafted = [...drafts.keys()].filter((file) => dirname(file) === folder).map((file) => basename(file));
  return [...new Set([...(existsSync(folder) ? readdirSync(folder) : []), ...drafted])]
    .filter((name) => isWorkflowFile(name) && drafts.get(join(folder, name)) !== null)
    .sort();
}

/** Reads and checks every workflow in a folder. */
export async function loadWorkflows(
  folder: string,
  options: { variables: Variables; tools: readonly string[]; problems: Problem[]; drafts?: Drafts },
): Promise<LoadedWorkflows> {
  const workflows = new Map<string, Workflow>();
  const places = new Map<string, Place>();
  const ids = new Set<string>();

  for (const name of workflowFilesIn(folder, options.drafts)) {
    const yaml = await readYaml(join(folder, name), options.problems, options.drafts);
    const id = String((isRecord(yaml?.value) && yaml.value.id) || basename(name, extname(name)));
    ids.add(id);
    if (!yaml) continue;

    const namesake = places.get(id);
    if (namesake) {
      yaml.root.at('id').error(`${displayPath(namesake.file)} also has the id "${id}"`, 'Change one of the two.');
    }
    const workflow = parseWorkflow(id, yaml.value, yaml.root, options.variables);
    if (workflow && !namesake) workflows.set(id, workflow);
    if (!namesake) places.set(id, yaml.root);
  }

  for (const [id, place] of places) {
    const workflow = workflows.get(id);
    if (!workflow) continue;
    // Without a workflow that it calls, it would only show faults that follow from that one's.
    if (calledBy(workflow).some((called) => ids.has(called) && !workflows.has(called))) continue;
    checkNames(workflow, workflows, options.tools, place);
    checkGraph(workflow, workflows, place);
  }
  return { workflows, places, ids };
}

function parseWorkflow(id: string, written: unknown, root: Place, variables: Variables): Workflow | undefined {
  // A run stores its definition. So a request's references, which may be credentials, are filled only as it is made.
  const filled = fillReferences(written, root, variables, (place, text) => {
    const inRequest = IN_REQUEST.test(place.path.slice(2).join('/'));
    if (!inRequest && mentionsSecret(text)) {
      place.error('A secret here would reach people or a model', 'Use secrets only in an http_request or a webhook.');
    }
    return inRequest;
  });
  const parsed = checkShape(workflowSchema, filled, root);
  if (!parsed) return undefined;

  const names = Object.keys(parsed.states);
  if (names.length > MAX_STATES) {
    return root.at('states').error(`There are over ${MAX_STATES} states`, 'Move some into a subworkflow.');
  }
  // An object puts names like "1" first, so the first state is the first in the file.
  const entry = [...root.at('states').keys(), ...names].find((name) => names.includes(name)) ?? '';
  return { ...parsed, id, entry };
}
