import type { Field, FieldMap, ModelInfo, Settings, SettingsOf } from 'switchboard/sdk';
import type { Registration } from './frames.ts';
import manifest from './manifest.ts';

// What a provider registers, as the gateway acts on it.

export type RemoteSettings = SettingsOf<typeof manifest>;

const USUAL_CAPABILITIES = ['streaming', 'function_calling'];

/** Undefined for a model that it does not have. A provider that lists none takes any name. */
export function modelOf({ models, capabilities }: Registration, id: string): ModelInfo | undefined {
  const model = models.length === 0 ? { id } : models.find((listed) => listed.id === id);
  if (!model) return undefined;
  const able = model.capabilities ?? capabilities ?? USUAL_CAPABILITIES;
  return {
    id,
    name: model.name ?? id,
    contextWindow: model.contextWindow ?? manifest.unlistedModel.contextWindow,
    maxOutputTokens: model.maxOutputTokens,
    prices: model.prices,
    capabilities: {
      tools: model.supportsTools ?? able.includes('function_calling'),
      streaming: able.includes('streaming'),
      vision: able.includes('vision'),
      thinking: able.includes('reasoning') ? 'effort' : undefined,
    },
  };
}

type ConfigField = Registration['configFields'][number];

const fieldOf = ({ type, label, required, placeholder, description }: ConfigField): Field => ({
  type: type === 'number' ? 'number' : 'string',
  secret: type === 'password',
  label,
  required,
  placeholder,
  helpText: description,
});

function groupOf(members: ConfigField[]): Field {
  const fields = Object.fromEntries(members.map((field) => [field.key, fieldOf(field)]));
  return { type: 'object', required: members.some(({ required }) => required), fields };
}

/** Its models, and its fields under the keys that hold their values in the config. */
export function offerOf(registration: Registration): { models?: ModelInfo[]; fields: FieldMap } {
  const { models, configFields, requiresKey } = registration;
  const key = configFields.find(({ key }) => key === 'apiKey');
  const secrets = configFields.filter((field) => field !== key && field.type === 'password');
  const settings = configFields.filter((field) => field !== key && field.type !== 'password');
  return {
    models: models.length > 0 ? models.flatMap(({ id }) => modelOf(registration, id) ?? []) : undefined,
    fields: {
      api_key: { ...(key && fieldOf(key)), type: 'string', secret: true, required: requiresKey || key?.required },
      ...(settings.length > 0 && { settings: groupOf(settings) }),
      ...(secrets.length > 0 && { secrets: groupOf(secrets) }),
    },
  };
}

const isText = (value: unknown) => ['string', 'number', 'boolean'].includes(typeof value);

/** Each gives the value as its type has it, or undefined. A `${VARIABLE}` in the config is always text. */
const READERS = {
  string: (value: unknown) => (isText(value) ? String(value) : undefined),
  password: (value: unknown) => (typeof value === 'string' ? value : undefined),
  number: (value: unknown) => (isText(value) && /^-?\d*\.?\d+$/.test(String(value)) ? Number(value) : undefined),
  url: (value: unknown) =>
    typeof value === 'string' && /^https?:\/\//.test(value) && URL.canParse(value) ? value : undefined,
};
const WANTED = { string: 'text', password: 'text in quotes', number: 'a number', url: 'an http or https address' };

/** The admin's settings as the provider is sent them, and where they do not fit its fields. No problem quotes a value. */
export function configFor(
  { requiresKey, configFields }: Registration,
  { api_key, settings = {}, secrets = {} }: RemoteSettings,
): { providerConfig: Settings; problems: string[] } {
  const given = new Map<string, unknown>(
    Object.entries({ ...settings, ...secrets, ...(api_key && { apiKey: api_key }) }),
  );
  const keys = configFields.map(({ key }) => key);
  const problems = [...given.keys()]
    .filter((key) => key !== 'apiKey' && !keys.includes(key))
    .map((key) => `"${key}" is not one of its fields (${keys.join(', ') || 'it has none'})`);
  const keyIsRequired = requiresKey || configFields.some(({ key, required }) => key === 'apiKey' && required);
  if (keyIsRequired && !given.has('apiKey')) problems.push('api_key is missing');

  for (const { key, label, type, required } of configFields) {
    const place = `${type === 'password' ? 'secrets' : 'settings'}.${key}`;
    if (!given.has(key)) {
      if (required && key !== 'apiKey') problems.push(`${place}${label ? ` (${label})` : ''} is missing`);
      continue;
    }
    if (type === 'password' && Object.hasOwn(settings, key)) problems.push(`settings.${key} belongs under secrets`);
    given.set(key, READERS[type](given.get(key)));
    if (given.get(key) === undefined) problems.push(`${place} must be ${WANTED[type]}`);
  }
  return { providerConfig: Object.fromEntries(given), problems };
}

/** What a provider says may quote what it was sent. */
export function withoutSecrets(text: string, { api_key, secrets = {} }: RemoteSettings): string {
  return [api_key, ...Object.values(secrets)]
    .filter((secret): secret is string => typeof secret === 'string' && secret.length > 0)
    .reduce((masked, secret) => masked.replaceAll(secret, '[secret]'), text);
}
