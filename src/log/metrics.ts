import type { Registry } from 'prom-client';
import type { Receipt } from '../sdk/channel.ts';
import type { Usage } from '../sdk/provider.ts';

const SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300];
const PLACE = ['assistant', 'channel'];
const CALLER = ['assistant', 'provider', 'model', 'tier'];

type Place = { assistant: string; channel: string; scope: string };
type Call = Usage & { provider: string; model: string; tier: string; costUsd?: number | null; latencyMs: number };
type Instruments = Awaited<ReturnType<typeof createInstruments>>;

async function createInstruments() {
  const { Counter, Histogram, Registry } = await import('prom-client');
  const registry = new Registry();
  const registers = [registry];
  const counter = (name: string, help: string, labelNames: string[]) =>
    new Counter({ name: `switchboard_${name}_total`, help, labelNames, registers });
  const timer = (name: string, help: string, labelNames: string[]) =>
    new Histogram({ name: `switchboard_${name}_seconds`, help, labelNames, buckets: SECONDS, registers });
  return {
    registry,
    messages: counter('messages', 'Messages that arrived', [...PLACE, 'receipt']),
    turns: timer('turn', "From the arrival of a turn's first message to its end", [...PLACE, 'outcome']),
    deliveries: counter('deliveries', 'Attempts to deliver a reply', [...PLACE, 'outcome']),
    calls: timer('model_call', 'Attempts to call a model', [...CALLER, 'outcome']),
    tokens: counter('tokens', 'Tokens of model calls', [...CALLER, 'kind']),
    cost: counter('cost_usd', 'What the priced model calls have cost', CALLER),
  };
}

/**
 * What one gateway has done since it started. Every label's values come from the config or from a fixed list, so traffic
 * adds no series. A test's conversation counts only in its model calls, which cost like any other.
 */
export class Metrics {
  #instruments: Promise<Instruments> | undefined;

  registry(): Promise<Registry> {
    return this.#with(({ registry }) => registry);
  }

  noteMessage({ assistant, channel, scope }: Place, receipt: Receipt | 'overloaded' | 'failed'): void {
    if (scope !== 'test') void this.#with(({ messages }) => messages.inc({ assistant, channel, receipt }));
  }

  noteTurn({ assistant, channel, scope }: Place, outcome: 'done' | 'failed', latencyMs: number): void {
    if (scope === 'test') return;
    void this.#with(({ turns }) => turns.observe({ assistant, channel, outcome }, latencyMs / 1000));
  }

  noteDelivery({ assistant, channel, scope }: Place, status: 'sent' | 'waiting' | 'closed' | 'failed'): void {
    const outcome = status === 'waiting' ? 'postponed' : status;
    if (scope !== 'test') void this.#with(({ deliveries }) => deliveries.inc({ assistant, channel, outcome }));
  }

  noteModelCall(assistant: string, call: Call, outcome: 'answered' | 'failed' | 'aborted'): void {
    const caller = { assistant, provider: call.provider, model: call.model, tier: call.tier };
    const counts = {
      input: call.inputTokens,
      output: call.outputTokens,
      cache_read: call.cacheReadTokens,
      cache_write: call.cacheWriteTokens,
    };
    void this.#with(({ calls, tokens, cost }) => {
      calls.observe({ ...caller, outcome }, call.latencyMs / 1000);
      for (const [kind, count] of Object.entries(counts)) if (isAmount(count)) tokens.inc({ ...caller, kind }, count);
      if (isAmount(call.costUsd)) cost.inc(caller, call.costUsd);
    });
  }

  /** The library is loaded at its first use, so that a start does not wait for it. */
  #with<T>(use: (instruments: Instruments) => T): Promise<T> {
    this.#instruments ??= createInstruments();
    return this.#instruments.then(use);
  }
}

/** A counter throws at anything else, and these figures come from plugins. */
const isAmount = (value: unknown): value is number => typeof value === 'number' && value > 0 && value < Infinity;
