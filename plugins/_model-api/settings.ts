import type { Field } from 'switchboard/sdk';

/** The settings of every provider that is reached over HTTP, with the defaults filled in. */
export interface ConnectionSettings {
  readonly api_key?: string;
  readonly base_url: string;
  readonly timeout_seconds: number;
}

export const apiKeyField = { type: 'string', secret: true, label: 'API key' } as const satisfies Field;

export const baseUrlField = { type: 'string', format: 'url', label: 'Base URL' } as const satisfies Field;

export const timeoutField = {
  type: 'number',
  minimum: 0.1,
  maximum: 3600,
  label: 'Timeout in seconds',
  helpText: 'The longest silence to put up with, before an answer starts or in the middle of one.',
} as const satisfies Field;
