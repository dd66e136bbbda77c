import { isRecord } from '../../sdk/json.ts';
import { compile } from './expression.ts';

// What an expression names, read from its syntax tree. Each function throws if the expression does not parse.

export const JSONATA_FUNCTIONS = `abs append assert average base64decode base64encode boolean ceil clone contains count
  decodeUrl decodeUrlComponent distinct each encodeUrl encodeUrlComponent error exists filter floor formatBase
  formatInteger formatNumber fromMillis join keys length lookup lowercase map match max merge millis min not now number
  pad parseInteger power random reduce replace reverse round shuffle sift single sort split spread sqrt string substring
  substringAfter substringBefore sum toMillis trim type uppercase zip`.split(/\s+/);

/** Every `$name` that an expression can use without defining it. */
export const VARIABLES = [...JSONATA_FUNCTIONS, 'today', 'markdown', 'sender', 'run_id', 'callback_url'];

type Node = Record<string, unknown>;

/** The gathered keys that an expression surely reads. */
export function keysReadBy(source: string): string[] {
  return rootNames(compile(source).ast());
}

/** Past a path's first step, in a filter and in a lambda, names belong to some other value, and are not looked at. */
function rootNames(node: unknown): string[] {
  if (Array.isArray(node)) return node.flatMap(rootNames);
  if (!isRecord(node)) return [];
  if (node.type === 'name') return [String(node.value)];
  if (node.type === 'path' && Array.isArray(node.steps)) return rootNames(node.steps[0]);
  return ['lhs', 'rhs', 'expression', 'expressions', 'arguments', 'condition', 'then', 'else'].flatMap((branch) =>
    rootNames(node[branch]),
  );
}

/** Every name in an expression, at any depth: the gathered keys that it may read are among them. */
export function namesIn(source: string): string[] {
  return nodesOf(source).flatMap(({ type, value }) => (type === 'name' ? [String(value)] : []));
}

/** The `$name`s that an expression uses and does not define. */
export function freeVariablesOf(source: string): string[] {
  const nodes = nodesOf(source);
  const defined = nodes.flatMap((node) => {
    if (node.type === 'bind') return [variableOf(node.lhs)];
    return node.type === 'lambda' ? argumentsOf(node).map(variableOf) : [node.focus, node.index];
  });
  // `$` and `$$` have the names "" and "$".
  return nodes.flatMap((node) => variableOf(node) ?? []).filter((name) => !['', '$', ...defined].includes(name));
}

/** The texts that an expression gives to a function, where they are written out. */
export function textsPassedTo(name: string, source: string): string[] {
  return nodesOf(source)
    .filter((node) => isCallOf(name, node))
    .flatMap(argumentsOf)
    .flatMap((node) => (isRecord(node) && node.type === 'string' ? [String(node.value)] : []));
}

/** Whether the whole of an expression is one call of a function. */
export const isOneCallOf = (name: string, source: string): boolean => isCallOf(name, compile(source).ast());

const variableOf = (node: unknown) => (isRecord(node) && node.type === 'variable' ? String(node.value) : undefined);
const argumentsOf = (node: Node): unknown[] => (Array.isArray(node.arguments) ? node.arguments : []);
const isCallOf = (name: string, node: unknown) =>
  isRecord(node) && node.type === 'function' && variableOf(node.procedure) === name;

function nodesOf(source: string): Node[] {
  const parts = new Set<unknown>([compile(source).ast()]);
  for (const part of parts) {
    if (isRecord(part) || Array.isArray(part)) for (const child of Object.values(part)) parts.add(child);
  }
  return [...parts].filter(isRecord);
}
