import type { Assistant } from '../config/config.ts';
import type { Billing } from '../models/metered-embedder.ts';
import { loggedFetch } from '../net/logged-fetch.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { ApiCall } from '../sdk/tool.ts';
import type { Caller } from '../store/reports/api-calls.ts';
import type { CallContext } from '../tools/run-tool.ts';
import type { Services } from './turn-scope.ts';

/** The part of a tool's context that needs no conversation. `record` takes the model calls that its searches make. */
export function outsideAccess(
  { id, name, timezone, project, caps }: Assistant,
  services: Services,
  caller: Caller & { senderId: string },
  record: Billing['record'],
): Pick<CallContext, 'assistant' | 'logApiCall' | 'fetchWithin' | 'searchKnowledge'> {
  const logApiCall = (call: ApiCall) => services.logApiCall(caller, call);
  const payer = { assistant: id, senderId: caller.senderId, caps };
  return {
    assistant: { id, name, timezone },
    logApiCall,
    fetchWithin: (signal) => loggedFetch(services.http, logApiCall, signal),
    async searchKnowledge(query, limit) {
      if (project) return services.searchKnowledge(project, query, limit, { payer, record });
      throw new SwitchboardError('not_found', 'The assistant has no documents', { hint: 'Give it a project.' });
    },
  };
}
