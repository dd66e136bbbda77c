import type { workflowSummary } from '../../http/routes/config.ts';
import type { Answer } from '../api/client.ts';
import { useApi } from '../api/queries.ts';

export const useWorkflows = () => useApi<{ workflows: Answer<typeof workflowSummary>[] }>('/workflows');
