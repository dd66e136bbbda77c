import { setTimeout as sleep } from 'node:timers/promises';
import type { Metrics } from '../log/metrics.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { calculateCost } from '../sdk/cost.ts';
import type { Embedder, EmbeddingRequest } from '../sdk/embedding.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Database } from '../store/database.ts';
import { type ModelCallRecord, saveLoneCalls } from '../store/model-calls.ts';
import { counted } from './attempt.ts';
import type { Cap, Hold, Payer, SpendCaps } from './spend-caps.ts';
import type { EmbeddingChoice } from './tiers.ts';
import { estimateTokens } from './tokens.ts';

/** On whose account calls are made, and where they are logged. */
export interface Billing {
  payer: Payer;
  record(call: ModelCallRecord): unknown;
}

/** For a sync, or an admin's search. It is logged under a name that no assistant can have. */
export function deploymentBilling(db: Database, caps: readonly Cap[]): Billing {
  const caller = { assistant: '(knowledge)', senderId: '' };
  return { payer: { ...caller, caps }, record: (call) => saveLoneCalls(db, caller, [call]) };
}

export interface Meter extends Billing {
  caps: SpendCaps;
  metrics: Metrics;
  mask: SecretMask;
}

/** The embedder, with each of its calls held against the caps, priced, logged and counted as a language model's is. */
export function metered(embedder: Embedder, { provider, model, prices }: EmbeddingChoice, meter: Meter): Embedder {
  const costOf = (inputTokens: number) => calculateCost({ prices }, { inputTokens, outputTokens: 0 })?.total;

  const embed = async (request: EmbeddingRequest) => {
    let inputTokens = estimateTokens(request.texts.join(''));
    const hold = await holdFor(costOf(inputTokens), meter, request.signal);
    const startedAt = performance.now();
    const note = async (error?: string) => {
      const usage = counted(error === undefined ? { inputTokens, outputTokens: 0 } : undefined);
      const call = {
        provider: provider.id,
        model,
        tier: 'embedding' as const,
        purpose: request.purpose,
        ...usage,
        costUsd: error === undefined ? costOf(usage.inputTokens) : 0,
        latencyMs: Math.round(performance.now() - startedAt),
        error,
      };
      const failure = request.signal.aborted ? 'aborted' : 'failed';
      meter.metrics.noteModelCall(meter.payer.assistant, call, error === undefined ? 'answered' : failure);
      await Promise.all([meter.record(call), hold?.settle(call.costUsd ?? 0)]);
    };

    let vectors: number[][];
    try {
      vectors = await embedder.embed({ ...request, onTokens: (count) => (inputTokens = count) });
    } catch (error) {
      await note(meter.mask.describe(error));
      throw error;
    }
    await note();
    return vectors;
  };
  return { embed, batchSize: embedder.batchSize, dimensions: embedder.dimensions?.bind(embedder) };
}

/** Throws `spend_cap` at a cap. A call that is free, or of unknown price, holds nothing and is never refused. */
async function holdFor(
  usd: number | undefined,
  { payer, caps }: Meter,
  signal: AbortSignal,
): Promise<Hold | undefined> {
  if (!usd || payer.caps.length === 0) return undefined;
  for (;;) {
    const answer = await caps.hold(payer, usd);
    if (answer instanceof SwitchboardError) throw answer;
    if ('settle' in answer) return answer;
    await sleep(answer.waitMs, undefined, { signal });
  }
}
