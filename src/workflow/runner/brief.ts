import type { Json } from '../../sdk/json.ts';
import type { WorkflowBrief } from '../../sdk/turn-context.ts';
import { clip } from '../../text/clip.ts';
import { type Definition, fieldsOf, requiredBy, stateAt, toolsAddedBy } from '../definition/definition.ts';
import type { Scope } from '../definition/expression.ts';
import { renderMarkdown, renderText } from '../definition/template.ts';
import { entryOf, type RunState, valuesOf } from '../machine/run-state.ts';

const LONGEST_VALUE = 4000;

export function modeOf(definition: Definition, run: RunState): WorkflowBrief['mode'] {
  const { type } = stateAt(definition, run.position);
  if (type === 'conversation') return 'converse';
  return type === 'action' && run.status === 'active' ? 'act' : 'wait';
}

/** What a model is told of a run. */
export async function briefOf(
  definition: Definition,
  run: RunState,
  scope: Omit<Scope, 'values'>,
): Promise<WorkflowBrief> {
  const state = stateAt(definition, run.position);
  const values = valuesOf(run);
  const active = run.status === 'active';
  const written = 'instructions' in state && run.status !== 'abandoned' ? state.instructions : state.description;
  const tools = active ? toolsAddedBy(state) : [];
  // Text with a faulty expression in it is still worth more than none.
  const filled = (text: string | undefined, render: typeof renderMarkdown) =>
    text && render(text, { ...scope, values }).catch(() => text);
  const fields = [...(active ? fieldsOf(definition) : [])].map(async ([key, { type, ask, description, options }]) => ({
    key,
    type,
    ask: await filled(ask, renderMarkdown),
    description,
    options,
  }));
  return {
    name: definition[0].name,
    status: run.status,
    state: run.position.state,
    mode: modeOf(definition, run),
    instructions: await filled(written, renderText),
    fields: await Promise.all(fields),
    missing: active ? requiredBy(state).filter((key) => !entryOf(run, key)) : [],
    data: Object.fromEntries(Object.entries(values).map(([key, value]) => [key, shortened(value)])),
    ...(tools.length > 0 && { tools }),
  };
}

function shortened(value: Json): Json {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.length > LONGEST_VALUE ? clip(text, LONGEST_VALUE) : value;
}
