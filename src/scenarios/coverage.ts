import { edgesOf } from '../workflow/definition/definition.ts';
import { describeEdge } from '../workflow/definition/mermaid.ts';
import type { Workflow } from '../workflow/definition/schema.ts';
import type { RunEvent } from '../workflow/machine/events.ts';

interface Item {
  label: string;
  reached: boolean;
}

/** How much of each workflow these events went through, and what they left out. */
export function describeCoverage(workflows: Iterable<Workflow>, events: RunEvent[]): string {
  const changes = events.filter((event) => event.type === 'state_change');
  const entered = new Set(changes.map(({ to }) => JSON.stringify([to.workflow, to.state])));
  const taken = new Set(changes.map(({ workflow, state, via }) => JSON.stringify([workflow, state, via])));

  const measured = [...workflows].map(({ id, name, states }) => ({
    name,
    states: Object.keys(states).map((state) => ({ label: state, reached: entered.has(JSON.stringify([id, state])) })),
    edges: Object.entries(states).flatMap(([from, state]) =>
      edgesOf(state).map((edge) => ({
        label: `${from} → ${edge.to}${describeEdge(edge) && ` (${describeEdge(edge)})`}`,
        reached: taken.has(JSON.stringify([id, from, edge.via])),
      })),
    ),
  }));

  const lines = measured.flatMap(({ name, states, edges }) => [
    `  ${name}: ${shares(states, edges)}`,
    ...(states.some(({ reached }) => reached) ? [...missed('entered', states), ...missed('taken', edges)] : []),
  ]);
  const total = shares(
    measured.flatMap(({ states }) => states),
    measured.flatMap(({ edges }) => edges),
  );
  return [`Coverage: ${total}`, ...lines].join('\n');
}

const share = (items: Item[]) => `${items.filter(({ reached }) => reached).length}/${items.length}`;
const shares = (states: Item[], edges: Item[]) => `${share(states)} states, ${share(edges)} transitions`;
const missed = (verb: string, items: Item[]) =>
  items.filter(({ reached }) => !reached).map(({ label }) => `    never ${verb}: ${label}`);
