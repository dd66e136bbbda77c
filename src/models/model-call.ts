import type { TextStream } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { CallPurpose, ModelRequest } from '../sdk/provider.ts';
import type { ModelCallRecord } from '../store/model-calls.ts';
import type { Payer } from './spend-caps.ts';
import type { ModelRef, Tier, Tiers } from './tiers.ts';

export type Prompt = Pick<
  ModelRequest,
  'system' | 'messages' | 'tools' | 'toolChoice' | 'maxTokens' | 'thinkingBudget' | 'enableToolSearch' | 'cacheKey'
>;

export interface ModelCall<P extends Prompt = Prompt> {
  tiers: Tiers;
  purpose: CallPurpose;
  payer: Payer;
  /** Makes the prompt for one model, to fit in this many tokens with its answer. */
  prompt(model: ModelRef, windowTokens: number): P | Promise<P>;
  /** How long to wait on the spot for a model's budget. Only a brief wait comes ahead of the rest of the chain. */
  patienceMs: number;
  signal: AbortSignal;
  stream?: TextStream;
  /** Takes every attempt, failed ones too, for the call log. */
  record(call: ModelCallRecord): void;
  /** In place of the gateway's own, to say what the call is for. */
  log?: Logger;
}

export const BRIEF_WAIT_MS = 2500;

export const tierFor = (purpose: CallPurpose): Tier => (purpose === 'turn' || purpose === 'task' ? 'main' : 'utility');

const hasCode = (error: unknown, ...codes: string[]): error is SwitchboardError =>
  error instanceof SwitchboardError && codes.includes(error.code);

/** No model of the tier gave an answer. */
export const isModelFailure = (error: unknown): error is SwitchboardError =>
  hasCode(error, 'model_failed', 'spend_cap');

/** A model has turned down what it was sent, and would do so again. */
export const isRefusal = (error: unknown): error is SwitchboardError => hasCode(error, 'refused', 'invalid_request');

/** No model was even asked, since each must wait for its budget. `retryAfterMs` says how long. */
export const isModelBusy = (error: unknown): error is SwitchboardError => hasCode(error, 'model_busy');
