import { sentenceCase } from '../ui/format.ts';
import { asList, asMapping } from './edits.ts';

/** What a form needs to know of one property of a JSON Schema. A plugin's schema may hold anything. */
export interface Setting {
  key: string;
  label: string;
  kind:
    | 'text'
    | 'long text'
    | 'number'
    | 'flag'
    | 'choice'
    | 'secret'
    | 'texts'
    | 'choices'
    | 'group'
    | 'groups'
    | 'json';
  required?: boolean;
  help?: string;
  placeholder?: string;
  default?: unknown;
  options?: unknown[];
  /** Of a group, or of each of `groups`. */
  settings?: Setting[];
}

const ACRONYMS = /\b(url|uri|id|api|tls|sid|usd)\b/gi;

export function settingsOf(schema: unknown): Setting[] {
  const { properties, required } = asMapping(schema);
  return Object.entries(asMapping(properties)).map(([key, written]) => {
    const property = asMapping(written);
    const inner = property.type === 'array' ? asMapping(property.items) : property;
    const text = (value: unknown) => (typeof value === 'string' ? value : undefined);
    return {
      key,
      label: text(property.title) ?? sentenceCase(key).replace(ACRONYMS, (word) => word.toUpperCase()),
      kind: kindOf(property, inner),
      required: asList(required).includes(key),
      help: text(property.description)?.replaceAll('`', ''),
      placeholder: text(asList(property.examples)[0]),
      default: property.default,
      options: asList(inner.enum),
      settings: settingsOf(inner),
    };
  });
}

function kindOf({ type, writeOnly }: Record<string, unknown>, inner: Record<string, unknown>): Setting['kind'] {
  const isList = type === 'array';
  if (inner.properties) return isList ? 'groups' : 'group';
  if (inner.enum) return isList ? 'choices' : 'choice';
  if (inner.type === 'string') return isList ? 'texts' : writeOnly ? 'secret' : 'text';
  if (type === 'number' || type === 'integer') return 'number';
  return type === 'boolean' ? 'flag' : 'json';
}
