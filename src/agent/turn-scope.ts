import type { Assistant } from '../config/config.ts';
import type { Log } from '../log/logger.ts';
import type { Billing } from '../models/metered-embedder.ts';
import type { ModelRouter } from '../models/router.ts';
import type { HttpClient } from '../net/guarded-client.ts';
import type { Courier } from '../outbound/courier.ts';
import type { HeldConversation } from '../outbound/held-conversation.ts';
import type { Channel } from '../sdk/channel.ts';
import type { OutputType } from '../sdk/output.ts';
import type { ApiCall, Passage } from '../sdk/tool.ts';
import type { Caller } from '../store/reports/api-calls.ts';
import type { Variables } from '../yaml/references.ts';
import type { Journal } from './journal.ts';

/** What turns use of the process that they run in. */
export interface Services {
  router: ModelRouter;
  http: HttpClient;
  log: Log;
  now(): Date;
  findChannel(assistant: string, name: string): Channel | undefined;
  /** For the references in a workflow's requests. */
  variables(withSecrets: boolean): Promise<Variables>;
  findOutput(name: string): OutputType<never> | undefined;
  searchKnowledge(project: string, query: string, limit: number, billing: Billing): Promise<Passage[]>;
  logApiCall(caller: Caller, call: ApiCall): void;
  callbackUrl(runId: string, state: string): string;
}

/** What the parts of one turn share. */
export interface TurnScope {
  assistant: Assistant;
  journal: Journal;
  held: HeldConversation;
  courier: Courier;
  /** Aborts when the person cuts the turn's answer off. */
  interruption: AbortSignal;
  services: Services;
}
