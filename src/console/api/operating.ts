import type { modelCall } from '../../http/routes/activity.ts';
import type { assistantsAnswer } from '../../http/routes/assistants.ts';
import type { setAsideAnswer } from '../../http/routes/set-aside.ts';
import type { inboxAnswer } from '../../http/routes/staff.ts';
import type { channelsAnswer, knowledgeAnswer } from '../../http/routes/status-answers.ts';
import type { Answer } from './client.ts';
import { useApi } from './queries.ts';

// What several pages read.

/** For what changes while an admin watches. */
export const LIVE = { refreshMs: 5000 };

export const useAssistants = () => useApi<Answer<typeof assistantsAnswer>>('/assistants');
export const useChannels = () => useApi<Answer<typeof channelsAnswer>>('/channels', LIVE);
export const useInbox = () => useApi<Answer<typeof inboxAnswer>>('/inbox', LIVE);
export const useSetAside = () => useApi<Answer<typeof setAsideAnswer>>('/set-aside', LIVE);
export const useKnowledge = () => useApi<Answer<typeof knowledgeAnswer>>('/knowledge', LIVE);

/** An assistant that has left the config is known by its id. */
export function useAssistantName(): (id: string) => string {
  const assistants = useAssistants().data?.assistants;
  return (id) => assistants?.find((assistant) => assistant.id === id)?.name ?? id;
}

/** What the console calls "tokens in": the whole prompt, with what was cached. */
export const promptTokens = (call: Answer<typeof modelCall>): number =>
  call.input_tokens + call.cache_read_tokens + call.cache_write_tokens;
