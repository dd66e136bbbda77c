import type { assistantsAnswer } from '../../http/routes/assistants.ts';
import type { configAnswer } from '../../http/routes/config.ts';
import type { modelsAnswer } from '../../http/routes/models.ts';
import type { manifestsAnswer, toolsAnswer } from '../../http/routes/offers.ts';
import type { providersAnswer } from '../../http/routes/providers.ts';
import { type Answer, ApiError, api, withQuery } from '../api/client.ts';
import { queryClient, useApi } from '../api/queries.ts';
import { asList, type Change, valueAt } from './edits.ts';

export type ConfigFile = Answer<typeof configAnswer>;
export type Problem = ConfigFile['problems'][number];
export type Models = Answer<typeof modelsAnswer>;
export type Manifest = Answer<typeof manifestsAnswer>['manifests'][number];
export type Assistant = Answer<typeof assistantsAnswer>['assistants'][number];
export type Tool = Answer<typeof toolsAnswer>['tools'][number];

export const useConfig = () => useApi<ConfigFile>('/config', { refreshMs: 10_000 });
export const useAccounts = () => useApi<Answer<typeof providersAnswer>>('/providers');
export const useModels = () => useApi<Models>('/models');
export const useTools = () => useApi<{ tools: Tool[] }>('/tools');
export const useManifests = (assistant?: string) =>
  useApi<{ manifests: Manifest[] }>(withQuery('/manifests', { assistant }));

export async function changeConfig(revision: string, changes: readonly Change[]): Promise<void> {
  queryClient.setQueryData(
    ['/config'],
    await api<ConfigFile>('/config', { method: 'PATCH', body: { revision, changes } }),
  );
}

/** What a refused change was refused for. */
export function problemsOf(error: unknown): Problem[] {
  const problems = error instanceof ApiError ? valueAt(error.body, ['error', 'problems']) : [];
  return asList(problems).filter((problem): problem is Problem => valueAt(problem, ['fix']) !== undefined);
}

/** How to write a missing key in YAML is of no use in a form. */
export const describeProblem = ({ message, fix }: Problem): string =>
  `${message.replace(/\.$/, '')}. ${fix}`.replace(
    /^This key is required\. Add "[^"]*" with a value\./,
    'This is required.',
  );
