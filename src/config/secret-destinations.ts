import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../sdk/json.ts';
import { type KeyPath, type Problem, warningsOrThrow } from '../yaml/problems.ts';
import { parseYaml } from '../yaml/read.ts';
import { type IsSecret, leavesOf, referenceTo } from './typed-secrets.ts';

// Where a config, as it is written, sends its secrets. An admin who cannot read one must not be able to redirect it.

const NAMES_A_PLACE = /(^|_)(url|uri|endpoint|issuer|server|host|port|tls)$|^provider$/i;
const IS_A_URL = /^\w+:\/\//;
const REFERENCE = /\$\{(secret:[\w.-]+|\w+)/g;

interface Use {
  path: KeyPath;
  /** A reference, or a secret that is written straight into the file. */
  value: string;
  isSecret: boolean;
  destination: unknown;
}

/** Throws at each setting that would send one of the file's secrets somewhere new. `typed` names those just given. */
export function refuseRedirectedSecrets(
  file: string,
  texts: { before: string; after: string },
  isSecret: IsSecret,
  typed: Iterable<string>,
): void {
  const problems: Problem[] = [];
  const known = usesIn(parseYaml(texts.before, file, [])?.value, isSecret);
  const after = parseYaml(texts.after, file, problems);
  const fresh = new Set([...typed].map(referenceTo));

  for (const { path, value, destination } of usesIn(after?.value, isSecret)) {
    const earlier = known.filter((use) => use.value === value);
    if (fresh.has(value) || !earlier.some((use) => use.isSecret)) continue;
    if (earlier.some((use) => isDeepStrictEqual(use.destination, destination))) continue;
    after?.root
      .at(...path)
      .error(
        'This secret was given for another address or setting',
        'Type the secret again, itself and not a reference to it, or make the change in the file.',
      );
  }
  warningsOrThrow(problems);
}

/** Whether the tokens of a provider's account would go to somewhere new. */
export function isAccountRedirected(before: unknown, after: unknown, provider: string): boolean {
  const path = ['providers', provider, 'oauth', 'token'];
  return !isDeepStrictEqual(destinationOf(before, path), destinationOf(after, path));
}

function usesIn(config: unknown, isSecretAt: IsSecret): Use[] {
  return leavesOf(config).flatMap(({ path, leaf }) => {
    const text = String(leaf ?? '');
    const references = [...text.matchAll(REFERENCE)].map(([opening]) => `${opening}}`);
    const values = references.length === 0 && text && isSecretAt(path) ? [text] : references;
    return values.map((value) => ({
      path,
      value,
      isSecret: isSecretAt(path) || value.startsWith('${secret:'),
      destination: destinationOf(config, path),
    }));
  });
}

/**
 * The plugin or tool that a path's value is given to, as which setting, and the addresses among its other settings. A
 * group with a `host` or `url` of its own stands alone, and a provider's `oauth` concerns only what is in it.
 */
function destinationOf(config: unknown, path: KeyPath): unknown {
  const depth = path[0] === 'assistants' || path[0] === 'projects' ? 4 : 2;
  if (path.length <= depth) return path;
  const group = valueAt(config, path.slice(0, -1));
  const standsAlone = isRecord(group) && ('host' in group || 'url' in group);
  const settings = standsAlone ? group : valueAt(config, path.slice(0, depth));
  const addresses = leavesOf(settings)
    .filter((setting) => setting.path[0] !== 'oauth' || path[depth] === 'oauth')
    .filter((setting) => NAMES_A_PLACE.test(String(setting.path.at(-1))) || IS_A_URL.test(String(setting.leaf)));
  return {
    owner: [path[depth - 2], valueAt(config, [...path.slice(0, depth), 'plugin']) ?? path[depth - 1]],
    setting: path.slice(depth).filter((step) => typeof step === 'string'),
    addresses: Object.fromEntries(addresses.map((setting) => [setting.path.join('.'), setting.leaf])),
  };
}

function valueAt(config: unknown, path: KeyPath): unknown {
  return path.reduce<unknown>((value, step) => new Map(Object.entries(value ?? {})).get(String(step)), config);
}
