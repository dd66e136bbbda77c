import type { workflowSummary } from '../../http/config-routes.ts';
import type { Answer } from '../api/client.ts';
import { useApi } from '../api/queries.ts';

export const useWorkflows = () => useApi<{ workflows: Answer<typeof workflowSummary>[] }>('/workflows');
