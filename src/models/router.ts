import type { Metrics } from '../log/metrics.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { Events } from '../registry/events.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { ModelRequest, ModelResponse, Provider } from '../sdk/provider.ts';
import { withDeadline } from '../time/deadline.ts';
import { type Attempt, attempt } from './attempt.ts';
import { Breakers } from './breakers.ts';
import { chainFailure } from './chain-failure.ts';
import { clearance, type Limits } from './clearance.ts';
import { BRIEF_WAIT_MS, type ModelCall, type Prompt, tierFor } from './model-call.ts';
import { type ModelRef, outputLimit, referenceTo } from './tiers.ts';
import { promptTokens } from './tokens.ts';
import { WarmPrefixes } from './warm-prefixes.ts';
import type { Way } from './ways.ts';

/** Shares of a model's stated window to try, when it turns out to hold less than we reckoned. */
const WINDOW_SHARES = [1, 0.5, 0.2];
/** A provider that is a program may have to be launched first. */
const DESCRIBE_TIMEOUT_MS = 300_000;

interface Parts extends Limits {
  findProvider(id: string): Provider | undefined;
  waysTo(ref: ModelRef): Promise<Way[]>;
  events: Events;
  mask: SecretMask;
  log: Logger;
  metrics: Metrics;
}

/** Sends each call to its tier, and down the tier's chain until a model answers. */
export class ModelRouter {
  readonly #parts: Parts;
  readonly #breakers = new Breakers();
  readonly #prefixes = new WarmPrefixes();

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Tries each model in turn. If none answers, its error says whether and when to try again. */
  async call<P extends Prompt>(call: ModelCall<P>): Promise<{ response: ModelResponse; prompt: P }> {
    const chain = (await Promise.all(call.tiers[tierFor(call.purpose)].map(this.#parts.waysTo))).flat();
    const failures = new Map<ModelRef, SwitchboardError>();
    const tryWay = async ({ ref, provider }: Way, patienceMs: number) => {
      const standingIn = ref.model !== chain[0]?.ref.model || ref.provider !== chain[0].ref.provider;
      return this.#tryModel(
        { provider, ref: await this.describe(ref, call.signal) },
        { ...call, patienceMs },
        standingIn,
      );
    };
    const queue = [...chain];
    for (const [index, way] of queue.entries()) {
      const { ref } = way;
      // A model that is known to be down goes to the back, as the last resort.
      if (index < chain.length && chain.length > 1 && this.#breakers.passOver(referenceTo(ref), Date.now())) {
        queue.push(way);
        continue;
      }
      const result = await tryWay(way, way.keyFollows ? 0 : Math.min(call.patienceMs, BRIEF_WAIT_MS));
      if (!(result instanceof SwitchboardError)) return result;
      failures.set(ref, result);
    }

    // With no model to be had now, a patient call waits for the one that is free first.
    const waitFor = ({ ref }: Way) => failures.get(ref)?.retryAfterMs ?? Infinity;
    const [soonest] = chain.filter((way) => waitFor(way) <= call.patienceMs).sort((a, b) => waitFor(a) - waitFor(b));
    if (soonest && call.patienceMs > BRIEF_WAIT_MS) {
      const result = await tryWay(soonest, call.patienceMs);
      if (!(result instanceof SwitchboardError)) return result;
      failures.set(soonest.ref, result);
    }
    throw chainFailure(failures, this.#parts.mask);
  }

  /** For models whose provider has new settings: a failure or a rate limit of the old key says nothing of the new. */
  async forgetFailuresOf(refs: readonly ModelRef[]): Promise<void> {
    const names = [...new Set(refs.map(referenceTo))];
    for (const name of names) this.#breakers.tryAgain(name);
    await Promise.all(names.map((name) => this.#parts.budgets.reset(name)));
  }

  /** The model as its provider now has it. A provider that cannot say is left to fail the call itself. */
  async describe(ref: ModelRef, signal: AbortSignal): Promise<ModelRef> {
    const provider = this.#parts.findProvider(ref.provider);
    if (!provider?.describeModel) return ref;
    const described = await withDeadline(async (giveUp) => provider.describeModel?.(ref.model.id, giveUp), {
      signal,
      timeoutMs: DESCRIBE_TIMEOUT_MS,
      timeoutError: () => new Error('The provider did not describe its model'),
    }).catch(() => undefined);
    return described ? { ...ref, model: ref.customise?.(described) ?? described } : ref;
  }

  async #tryModel<P extends Prompt>(
    way: Way,
    call: ModelCall<P>,
    standingIn: boolean,
    [share = 1, ...smaller] = WINDOW_SHARES,
  ): Promise<{ response: ModelResponse; prompt: P } | SwitchboardError> {
    const { ref, provider } = way;
    const prompt = await call.prompt(ref, Math.floor(ref.model.contextWindow * share));
    const maxTokens = outputLimit(ref.model, prompt.maxTokens);
    const tokens = promptTokens(prompt);
    const prefix = `${referenceTo(ref)} ${prompt.cacheKey}`;
    const size = { tokens, cached: this.#prefixes.cachedOf(prefix, tokens, Date.now()) };
    const cleared = await clearance(ref, { ...size, maxTokens }, call, this.#parts);
    if (cleared instanceof SwitchboardError) return cleared;

    const { system, messages, tools, toolChoice, thinkingBudget, enableToolSearch, cacheKey } = prompt;
    const { purpose, signal, stream } = call;
    const request: ModelRequest = {
      ...{ system, messages, tools, toolChoice, thinkingBudget, enableToolSearch, cacheKey },
      ...{ purpose, standingIn, signal },
      model: ref.model,
      maxTokens,
      onText: stream && ((text) => stream.write(text)),
      onRateLimits: cleared.ticket.report,
    };
    const outcome = await attempt(provider, request, size);
    this.#note(ref, call, outcome);
    if (cacheKey && !outcome.error) this.#prefixes.note(prefix, tokens, outcome.usage, Date.now());
    const [waitMs] = await Promise.all([
      cleared.ticket.finish(outcome.error),
      cleared.hold?.settle(outcome.costUsd ?? 0),
    ]);
    signal.throwIfAborted();
    if (!outcome.error) return { response: outcome.response, prompt };

    const { error } = outcome;
    stream?.reset();
    if (error.code === 'context_overflow' && smaller.length > 0) return this.#tryModel(way, call, standingIn, smaller);
    return waitMs === undefined
      ? error
      : new SwitchboardError(error.code, error.message, { ...error, retryable: true, retryAfterMs: waitMs });
  }

  #note(ref: ModelRef, call: ModelCall, { usage, costUsd, latencyMs, error }: Attempt): void {
    const { events, mask, metrics } = this.#parts;
    const { purpose, payer, record, log = this.#parts.log } = call;
    const model = { provider: ref.provider, model: ref.model.id };
    const entry = {
      ...model,
      tier: tierFor(purpose),
      purpose,
      ...usage,
      costUsd,
      latencyMs,
      error: error && mask.describe(error),
    };
    record(entry);
    const failure = error?.code === 'aborted' ? 'aborted' : 'failed';
    metrics.noteModelCall(payer.assistant, entry, error ? failure : 'answered');
    if (failure === 'aborted') log.info(entry, 'A model call was cut short');
    else if (error) log.warn(entry, 'A model call failed');
    else log.info(entry, 'A model answered');

    const change = this.#breakers.note(referenceTo(ref), error, Date.now());
    if (change === 'down') {
      log.error({ ...model, error }, 'A model is down, and the rest of its chain goes first for now');
    }
    if (change) events.emit(`model.${change}`, { ...model, detail: entry.error ?? '' });
  }
}
