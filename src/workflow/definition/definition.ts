import { SwitchboardError } from '../../sdk/errors.ts';
import type { Address, FieldDefinition, Guards, Operation, State, Workflow } from './schema.ts';

/** All that a run needs: its workflow, and then every workflow that it can call. They share one set of data. */
export type Definition = [Workflow, ...Workflow[]];

export function definitionOf(root: Workflow, all: ReadonlyMap<string, Workflow>): Definition {
  const definition: Definition = [root];
  for (const workflow of definition) {
    for (const id of calledBy(workflow)) {
      const called = all.get(id);
      if (called && !definition.includes(called)) definition.push(called);
    }
  }
  return definition;
}

export function calledBy(workflow: Workflow): string[] {
  return Object.values(workflow.states).flatMap((state) => (state.type === 'subworkflow' ? [state.workflow] : []));
}

export function workflowIn(definition: Definition, id: string): Workflow {
  const workflow = definition.find((candidate) => candidate.id === id);
  if (!workflow) throw new SwitchboardError('not_found', `There is no workflow "${id}"`);
  return workflow;
}

export function stateAt(definition: Definition, at: { workflow: string; state: string }): State {
  const state = workflowIn(definition, at.workflow).states[at.state];
  if (!state) throw new SwitchboardError('not_found', `The workflow "${at.workflow}" has no state "${at.state}"`);
  return state;
}

export function fieldsOf(definition: readonly Workflow[]): Map<string, FieldDefinition> {
  return new Map(definition.flatMap((workflow) => Object.entries(workflow.fields)));
}

/** The names of the states that wait for a webhook. */
export function webhookWaitsIn(definition: readonly Workflow[]): string[] {
  return definition.flatMap(({ states }) =>
    Object.entries(states).flatMap(([name, state]) => (state.type === 'wait' && state.webhook ? [name] : [])),
  );
}

export const requiredBy = (state: State): string[] => ('requires' in state ? state.requires : []);
export const toolsAddedBy = (state: State): string[] => ('tools' in state ? state.tools : []);
export const operationsOf = (state: State): Operation[] => ('operations' in state ? state.operations : []);

/** The keys that a state itself records. */
export function keysWrittenBy(state: State): string[] {
  return [
    'save_as' in state ? state.save_as : undefined,
    ...Object.keys('results' in state ? state.results : {}),
    ...operationsOf(state).map((step) => step.set_data?.key ?? step.http_request?.save_as ?? step.call_tool?.save_as),
  ].filter((key) => key !== undefined);
}

/** Every key that a run can hold. */
export function dataKeysOf(definition: readonly Workflow[]): Set<string> {
  const written = definition.flatMap(({ states }) => Object.values(states).flatMap(keysWrittenBy));
  return new Set([...fieldsOf(definition).keys(), ...written]);
}

/** A way out of a state. */
export interface Edge {
  /** The index of a transition, or the kind of a named exit. */
  via: number | 'approved' | 'rejected' | 'timeout' | 'error';
  to: string;
  when?: Guards;
  /** Where it is written, below its state. */
  path: (string | number)[];
}

export function edgesOf(state: State): Edge[] {
  const edges: Edge[] =
    state.type === 'approval'
      ? [
          { via: 'approved', to: state.on_approved, path: ['on_approved'] },
          { via: 'rejected', to: state.on_rejected, path: ['on_rejected'] },
        ]
      : state.transitions.map(({ to, when }, via) => ({ via, to, when, path: ['transitions', via, 'to'] }));
  if ('timeout' in state && state.timeout) {
    edges.push({ via: 'timeout', to: state.timeout.to, path: ['timeout', 'to'] });
  }
  if (state.on_error) edges.push({ via: 'error', to: state.on_error, path: ['on_error'] });
  return edges;
}

/** A state with no transitions ends its workflow, once its own work is done. */
export const isEnd = (state: State): boolean => state.type !== 'approval' && state.transitions.length === 0;

/** Every address that a workflow sends to, and where it is written. */
export function addressesIn(workflow: Workflow): { path: (string | number)[]; address: Address }[] {
  return Object.entries(workflow.states)
    .flatMap(([name, state]) => [
      { path: ['states', name, 'approver'], address: state.type === 'approval' ? state.approver : undefined },
      { path: ['states', name, 'to'], address: state.type === 'output' ? state.to : undefined },
      ...operationsOf(state).map(({ notify }, index) => ({
        path: ['states', name, 'operations', index, 'notify', 'to'],
        address: notify?.to,
      })),
    ])
    .flatMap(({ path, address }) => (address ? [{ path, address }] : []));
}
