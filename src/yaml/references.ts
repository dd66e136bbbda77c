import { isRecord } from '../sdk/json.ts';
import { closest } from '../text/suggest.ts';
import type { Place } from './place.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Variables {
  env: Environment;
  /** Left out while the store is closed. A `${secret:name}` then stays as it was written. */
  secrets?: ReadonlyMap<string, string>;
  /** No model, channel or service will be reached. So a reference that is not set stays as it was written. */
  withoutCredentials?: boolean;
}

export const SECRET_NAME = /^[\w.-]{1,100}$/;
const REFERENCE = /\$(\$)\{|\$\{(?:secret:([\w.-]+)|([A-Za-z_]\w*)(?::-([^}]*))?)\}/g;

/** What was surely meant as a reference, and would otherwise be taken as the value: `$MY_KEY`, `${KEY:x}`, `${A:-${B}}`. */
function isMistyped(text: string): boolean {
  const rest = text.replace(REFERENCE, (written, escaped: string) => (escaped ? ' ' : ` ${written.slice(2)}`));
  return /^\$[A-Z]+_[A-Z\d_]+$|(?<!\$)\$\{\s*(secrets?\b|[A-Z][A-Z\d_]*(?![a-z]))/.test(rest);
}

export function mentionsSecret(value: unknown): boolean {
  return /(?<!\$)\$\{secret:/.test(JSON.stringify(value) ?? '');
}

/** Replaces each `${VAR}`, `${VAR:-default}` and `${secret:name}` in a text, once. `$${VAR}` is the text `${VAR}`. */
export function fillText(
  text: string,
  { env, secrets, withoutCredentials }: Variables,
  onUnset: (message: string, fix: string) => void,
): string {
  return text.replace(REFERENCE, (written, escaped: string, secret?: string, variable = '', fallback?: string) => {
    if (escaped) return written.slice(1);
    const unset = withoutCredentials ? written : undefined;
    if (secret) {
      const value = secrets ? (secrets.get(secret) ?? unset) : written;
      if (value === undefined) onUnset(`The secret ${secret} is not set`, `Run: switchboard secrets set ${secret}`);
      return value ?? '';
    }
    const set = Object.hasOwn(env, variable) ? env[variable] : undefined;
    const value = set || (fallback ?? set ?? unset);
    if (value === undefined) {
      const near = variable.length > 6 && closest(variable, Object.keys(env));
      const fix = `Set it in the environment, or in a .env file beside the config.${near ? ` Did you mean ${near}?` : ''}`;
      onUnset(`The variable ${variable} is not set`, fix);
    }
    return value ?? '';
  });
}

/**
 * Fills the references in every string of a parsed document, so that a value can never change its structure.
 * A string that they leave empty counts as left out. Where `keep` says so, references are checked but stay as written.
 */
export function fillReferences(
  value: unknown,
  place: Place,
  variables: Variables,
  keep?: (place: Place, text: string) => boolean,
): unknown {
  if (Array.isArray(value)) {
    return value
      .map((item, index) => fillReferences(item, place.at(index), variables, keep))
      .filter((item) => item !== undefined);
  }
  if (isRecord(value)) {
    const entries = Object.entries(value);
    return Object.fromEntries(
      entries.map(([key, item]) => [key, fillReferences(item, place.at(key), variables, keep)]),
    );
  }
  if (typeof value !== 'string' || !value.includes('$')) return value;
  if (isMistyped(value)) {
    place.error(
      'This holds a reference that cannot be read',
      `Write \${NAME}, \${NAME:-default} or \${secret:name}. For the text itself, write $\${.`,
    );
    place.explain();
  }
  if (!value.includes('${')) return value;

  const kept = keep?.(place, value);
  let unset = false;
  const filled = fillText(value, variables, (message, fix) => {
    unset = true;
    place.error(message, fix);
  });
  // Nothing more can be said about a value that is not known.
  if (unset || (!variables.secrets && mentionsSecret(value))) place.explain();
  return kept || unset ? value : filled || undefined;
}
