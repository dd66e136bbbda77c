import type { Manifest } from '../sdk/manifest.ts';

type Ordered = Pick<Manifest, 'name' | 'dependencies' | 'priority'>;

/** Each after its dependencies, and otherwise by priority. Dependencies that are not among them are let be. */
export function startOrder<M extends Ordered>(manifests: M[]): { order: M[]; cycles: string[][] } {
  const waiting = manifests.toSorted((a, b) => (a.priority ?? 100) - (b.priority ?? 100));
  const blockerOf = ({ dependencies = [] }: Ordered) => waiting.find(({ name }) => dependencies.includes(name));
  const order: M[] = [];
  const cycles: string[][] = [];

  for (let first = waiting[0]; first; first = waiting[0]) {
    const ready = waiting.find((manifest) => !blockerOf(manifest));
    // With none ready, following dependencies from any of them must come round.
    const taken = ready ? [ready] : cycleFrom(first, blockerOf);
    if (ready) order.push(ready);
    else cycles.push(taken.map(({ name }) => name));
    for (const manifest of taken) waiting.splice(waiting.indexOf(manifest), 1);
  }
  return { order, cycles };
}

function cycleFrom<M>(start: M, next: (item: M) => M | undefined): M[] {
  const path: M[] = [];
  let item: M | undefined = start;
  for (; item !== undefined && !path.includes(item); item = next(item)) path.push(item);
  return item === undefined ? path : path.slice(path.indexOf(item));
}
