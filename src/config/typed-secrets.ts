import { createHash, randomBytes } from 'node:crypto';
import type { SecretMask } from '../log/secret-mask.ts';
import type { Registry } from '../registry/registry.ts';
import { secretKeysOf } from '../registry/settings-schema.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import type { KeyPath } from '../yaml/problems.ts';
import { SECRET_NAME } from '../yaml/references.ts';

const HIDDEN = '[secret]';
const SOUNDS_SECRET = /(^|[_-])(api[_-]?key|token|secret|password)$|^authorization$/i;
/** It says where a value is kept, and nothing of the value. */
const BARE_REFERENCE = /^(\w+ )?\$\{(secret:[\w.-]+|\w+(:-)?)\}$/;

export type IsSecret = (path: KeyPath) => boolean;

/** Tells the settings that hold secrets. It goes by names, so that it holds for a config too faulty to resolve. */
export function secretSettings({ findings, tools }: Registry): IsSecret {
  const owners = [...findings.map(({ manifest }) => manifest), ...[...tools.values()].map(({ tool }) => tool)];
  const declared = new Set(owners.flatMap((owner) => secretKeysOf(owner?.configSchema)));
  return (path) => {
    const settings = path.slice(path[0] === 'assistants' || path[0] === 'projects' ? 4 : 2).map(String);
    return settings.some((key) => declared.has(key) || SOUNDS_SECRET.test(key));
  };
}

function mapLeaves(value: unknown, path: KeyPath, change: (leaf: unknown, path: KeyPath) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item, index) => mapLeaves(item, [...path, index], change));
  if (!isRecord(value)) return change(value, path);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapLeaves(item, [...path, key], change)]));
}

export function leavesOf(value: unknown): { leaf: unknown; path: KeyPath }[] {
  const leaves: { leaf: unknown; path: KeyPath }[] = [];
  mapLeaves(value, [], (leaf, path) => leaves.push({ leaf, path }));
  return leaves;
}

const isLiteral = (leaf: unknown) =>
  typeof leaf === 'number' || (typeof leaf === 'string' && leaf !== '' && !BARE_REFERENCE.test(leaf));

/** A config's value without the secrets that were written straight into it. */
export function hideSecrets(written: unknown, isSecret: IsSecret, mask: SecretMask): unknown {
  return mapLeaves(written, [], (leaf, path) => {
    if (!isLiteral(leaf)) return leaf;
    if (isSecret(path)) return HIDDEN;
    return typeof leaf === 'string'
      ? mask.apply(leaf).replace(/(\/\/[^/\s:@]*:)(?!\$\{)[^/\s@]+@/, `$1${HIDDEN}@`)
      : leaf;
  });
}

/** A value to be written, with each secret in it moved to `secrets` and a reference in its place. */
export function withoutSecrets(
  value: unknown,
  path: KeyPath,
  isSecret: IsSecret,
  secrets: Map<string, string>,
): unknown {
  return mapLeaves(value, path, (leaf, at) => {
    refuseHidden(String(leaf), at);
    return isLiteral(leaf) && isSecret(at) ? keepSecret(String(leaf), at, secrets) : leaf;
  });
}

export function refuseHidden(text: string, path: KeyPath): void {
  if (!text.includes(HIDDEN)) return;
  throw new SwitchboardError('invalid_request', `${path.join('.')}: ${HIDDEN} stands for a value that is not shown`, {
    hint: 'Leave this setting as it is, or type the whole value.',
  });
}

/**
 * A secret is named after its setting, so typing a new one replaces the old. Not so in a list, whose items move: the
 * name of this place may still be in use at another.
 */
export function keepSecret(text: string, path: KeyPath, secrets: Map<string, string>): string {
  const inList = path.some((step) => typeof step === 'number');
  const name = nameAfter([...path, ...(inList ? [randomBytes(4).toString('hex')] : [])]);
  secrets.set(name, text.trim());
  return referenceTo(name);
}

function nameAfter(path: KeyPath): string {
  const plain = path.join('.');
  return SECRET_NAME.test(plain) ? plain : createHash('sha256').update(plain).digest('hex').slice(0, 24);
}

export const referenceTo = (name: string): string => `\${secret:${name}}`;

/** The secrets that `keepSecret` made for a config, and that none of these texts refers to. Those named by hand stay. */
export function secretsLeftOver(written: unknown, texts: readonly string[]): string[] {
  const names = leavesOf(written).flatMap(({ leaf, path }) => {
    const [, name] = /^\$\{secret:([\w.-]+)\}$/.exec(String(leaf)) ?? [];
    const list = path.findIndex((step) => typeof step === 'number');
    const isOurs = list === -1 ? name === nameAfter(path) : name?.startsWith(`${path.slice(0, list).join('.')}.`);
    return name && isOurs ? [name] : [];
  });
  return names.filter((name) => !texts.some((text) => text.includes(referenceTo(name))));
}
