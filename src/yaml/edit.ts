import {
  type Alias,
  type Document,
  isCollection,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  Pair,
  Scalar,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import { documentOf } from './document.ts';
import { printLike } from './print-like.ts';

type Step = string | number;
type Collection = YAMLMap | YAMLSeq;

/** `value` makes whatever is missing above it. At a list's length, it adds an item. */
export type Change = { path: readonly Step[] } & (
  | { value: unknown }
  | { remove: true }
  | { rename: string }
  | { move_to: number }
);

const LONGEST_INLINE_LIST = 70;

const refusal = (message: string) =>
  new SwitchboardError('invalid_request', message, { hint: 'Make this change in the YAML itself.' });

/** Edits a YAML text. Comments and order are kept, and lines that no change concerns stay as they were typed. */
export function applyChanges(text: string, changes: readonly Change[]): string {
  const document = documentOf(text);
  if (document.errors[0]) throw refusal(`This is not valid YAML: ${document.errors[0].message}`);
  try {
    for (const change of changes) keepingAliases(document, () => apply(document, change));
    return printLike(text, document);
  } catch (error) {
    throw error instanceof SwitchboardError ? error : refusal(describeError(error));
  }
}

/** Where an anchor is removed, or moved below its aliases, the first of them takes its value and its place. */
function keepingAliases(document: Document, edit: () => void): void {
  const targets = new Map<Alias, Node | undefined>();
  visit(document, { Alias: (_, alias) => void targets.set(alias, alias.resolve(document)) });
  edit();
  visit(document, {
    Alias(_, alias) {
      const copy = alias.resolve(document) ? undefined : targets.get(alias)?.clone();
      return isNode(copy)
        ? Object.assign(copy, { comment: alias.comment, commentBefore: alias.commentBefore })
        : undefined;
    },
  });
}

function apply(document: Document, change: Change): void {
  const { path } = change;
  const last = path.at(-1);
  if (last === undefined) throw refusal('A change needs a path');
  const isThere = () => valueAt(document, path) !== undefined;
  if ('remove' in change && !isThere()) return;

  const parent = openParent(document, path);
  if ('value' in change) {
    put(parent, last, revise(document, childOf(parent, last), change.value));
    return;
  }

  const index = indexOf(parent, last);
  if (index === -1) throw refusal(`"${path.join('.')}" is not written in this place`);
  if ('remove' in change) parent.items.splice(index, 1);
  else if ('move_to' in change) move<unknown>(parent.items, index, change.move_to);
  else if (change.rename !== String(last)) rename(parent, index, change.rename);
}

function move<Item>(items: Item[], from: number, to: number): void {
  items.splice(to, 0, ...items.splice(from, 1));
}

function rename(parent: Collection, index: number, name: string): void {
  const pair = isMap(parent) ? parent.items[index] : undefined;
  if (!pair || indexOf(parent, name) !== -1) throw refusal(`There is a "${name}" already`);
  if (isScalar(pair.key)) pair.key.value = name;
  else pair.key = new Scalar(name);
}

function valueAt(document: Document, path: readonly Step[]): unknown {
  const below = (value: unknown, step: Step) =>
    typeof value === 'object' && value && Object.hasOwn(value, step) ? Reflect.get(value, step) : undefined;
  return path.reduce(below, document.toJS());
}

function indexOf(parent: Collection, step: Step): number {
  if (isMap(parent)) return parent.items.findIndex(({ key }) => String(key) === String(step));
  return Number(step) in parent.items ? Number(step) : -1;
}

function childOf(parent: Collection, step: Step): unknown {
  return isMap(parent) ? parent.items[indexOf(parent, step)]?.value : parent.items[Number(step)];
}

/** What an alias or a merge key stands for is copied in on the way, so that the change is made in this place alone. */
function openParent(document: Document, path: readonly Step[]): Collection {
  const root = isCollection(document.contents) ? document.contents : document.createNode({});
  document.contents = root;
  let parent: Collection = root;
  for (const [depth, step] of path.slice(0, -1).entries()) {
    if (!isCollection(childOf(parent, step))) {
      const now = valueAt(document, path.slice(0, depth + 1));
      // Where a list is expected, a lone item may stand for it.
      const fresh = typeof path[depth + 1] === 'number' ? [now ?? []].flat() : isRecord(now) ? now : {};
      put(parent, step, replace(document, childOf(parent, step), fresh));
    }
    const child = childOf(parent, step);
    if (isMap(child) || isSeq(child)) parent = child;
  }
  return parent;
}

function put(parent: Collection, step: Step, node: unknown): void {
  if (parent.items.length === 0) parent.flow = false;
  if (isMap(parent)) {
    const pair = parent.items[indexOf(parent, step)];
    if (pair) pair.value = node;
    else parent.items.push(new Pair(keyAfter(parent, step), node));
  } else if (typeof step === 'number' && step >= 0 && step <= parent.items.length) {
    parent.items[step] = node;
  } else {
    throw refusal(`A list of ${parent.items.length} has no item "${step}"`);
  }
}

/** Where a blank line stands before the last key, one stands before the next. */
function keyAfter({ items }: YAMLMap, step: Step): Scalar {
  const last = items.at(-1)?.key;
  return Object.assign(new Scalar(String(step)), { spaceBefore: isScalar(last) && last.spaceBefore });
}

/** A node for the value that keeps as much of the old one as still holds, and so its comments. */
function revise(document: Document, old: unknown, value: unknown): unknown {
  const holds = (node: unknown, wanted: unknown) =>
    isNode(node) && JSON.stringify(node.toJS(document)) === JSON.stringify(wanted);
  if (holds(old, value)) return old;

  if (isMap(old) && isRecord(value)) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    old.items = old.items.filter(({ key }) => entries.some(([name]) => name === String(key)));
    for (const [key, item] of entries) put(old, key, revise(document, childOf(old, key), item));
    return old;
  }
  if (isSeq(old) && Array.isArray(value) && old.items.length > 0) {
    const spare = new Set(old.items);
    const take = (node: unknown) => (spare.delete(node) ? node : undefined);
    const same = value.map((item) => take([...spare].find((node) => holds(node, item))));
    old.items = value.map((item, index) => same[index] ?? revise(document, take(old.items[index]), item));
    return old;
  }
  return replace(document, old, value);
}

function replace(document: Document, old: unknown, value: unknown): unknown {
  const node = createNode(document, value);
  if (!isNode(old)) return node;
  if (isScalar(old) && isScalar(node) && typeof value === 'string' && !value.includes('\n')) {
    if (old.type?.startsWith('QUOTE') && old.value !== '') node.type = old.type;
  }
  const { comment, commentBefore, spaceBefore } = old;
  return Object.assign(node, { comment, commentBefore, spaceBefore, anchor: 'anchor' in old ? old.anchor : undefined });
}

function createNode(document: Document, value: unknown) {
  const node = document.createNode(value, { aliasDuplicateObjects: false });
  visit(node, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar) && JSON.stringify(list).length <= LONGEST_INLINE_LIST;
    },
  });
  return node;
}
