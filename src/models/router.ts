import type { SecretMask } from '../log/secret-mask.ts';
import type { TextStream } from '../sdk/channel.ts';
import { asSwitchboardError, SwitchboardError } from '../sdk/errors.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { CallPurpose, ModelRequest, ModelResponse, Provider } from '../sdk/provider.ts';
import type { ModelCallRecord } from '../store/turns.ts';
import { withDeadline } from '../time/deadline.ts';
import { type ModelRef, outputLimit, referenceTo, type Tier, type Tiers } from './tiers.ts';

/** Providers keep their own, shorter timeouts. This one is for a plugin that keeps none. */
const LONGEST_CALL_MS = 900_000;
const RATE_LIMIT_WAIT_MS = 60_000;

/** Shares of a model's stated window to try, when it turns out to hold less than we reckoned. */
const WINDOW_SHARES = [1, 0.5, 0.2];

export type Prompt = Pick<
  ModelRequest,
  'system' | 'messages' | 'tools' | 'toolChoice' | 'maxTokens' | 'thinkingBudget' | 'enableToolSearch' | 'cacheKey'
>;

export interface ModelCall<P extends Prompt> {
  tiers: Tiers;
  purpose: CallPurpose;
  /** Makes the prompt for one model, to fit in this many tokens with its answer. */
  prompt(model: ModelRef, windowTokens: number): P | Promise<P>;
  signal: AbortSignal;
  stream?: TextStream;
  /** Takes every attempt, failed ones too, for the call log. */
  record(call: ModelCallRecord): void;
}

const tierFor = (purpose: CallPurpose): Tier => (purpose === 'turn' ? 'main' : 'utility');

export const isModelFailure = (error: unknown): error is SwitchboardError =>
  error instanceof SwitchboardError && error.code === 'model_failed';

/** Sends each call to its tier, and down the tier's chain until a model answers. */
export class ModelRouter {
  readonly #providers: ReadonlyMap<string, Provider>;
  readonly #mask: SecretMask;
  readonly #log: Logger;

  constructor(providers: ReadonlyMap<string, Provider>, mask: SecretMask, log: Logger) {
    this.#providers = providers;
    this.#mask = mask;
    this.#log = log;
  }

  /** Tries each model once. If none answers, throws `model_failed`, which says whether and when to try again. */
  async call<P extends Prompt>(call: ModelCall<P>): Promise<{ response: ModelResponse; prompt: P }> {
    const failures: [ModelRef, SwitchboardError][] = [];
    for (const ref of call.tiers[tierFor(call.purpose)]) {
      for (const share of WINDOW_SHARES) {
        const prompt = await call.prompt(ref, Math.floor(ref.model.contextWindow * share));
        const result = await this.#attempt(ref, prompt, call, failures.length > 0);
        if (!(result instanceof SwitchboardError)) return { response: result, prompt };
        call.stream?.reset();
        if (result.code === 'context_overflow' && share !== WINDOW_SHARES.at(-1)) continue;
        failures.push([ref, result]);
        break;
      }
    }

    const waitsMs = failures.flatMap(([, { retryable, retryAfterMs, code }]) =>
      retryable ? [retryAfterMs ?? (code === 'rate_limited' ? RATE_LIMIT_WAIT_MS : 0)] : [],
    );
    const causes = failures.map(([ref, error]) => `${referenceTo(ref)}: ${this.#mask.describe(error)}`);
    throw new SwitchboardError('model_failed', causes.join(' | ') || 'No model of this tier is running', {
      retryable: waitsMs.length > 0,
      retryAfterMs: waitsMs.length > 0 ? Math.min(...waitsMs) : undefined,
    });
  }

  async #attempt(
    ref: ModelRef,
    prompt: Prompt,
    call: Omit<ModelCall<Prompt>, 'prompt'>,
    standingIn: boolean,
  ): Promise<ModelResponse | SwitchboardError> {
    const { purpose, stream } = call;
    const startedAt = performance.now();
    let response: ModelResponse | undefined;
    let outcome: ModelResponse | SwitchboardError;
    let open = true;
    try {
      const { system, messages, tools, toolChoice, thinkingBudget, enableToolSearch, cacheKey } = prompt;
      const request = {
        ...{ system, messages, tools, toolChoice, thinkingBudget, enableToolSearch, cacheKey, purpose, standingIn },
        model: ref.model,
        maxTokens: outputLimit(ref.model, prompt.maxTokens),
        onText: stream && ((text: string) => open && stream.write(text)),
      };
      response = await withDeadline((signal) => this.#provider(ref).createMessage({ ...request, signal }), {
        signal: call.signal,
        timeoutMs: LONGEST_CALL_MS,
        timeoutError: () => new SwitchboardError('timeout', 'The model did not answer', { retryable: true }),
      });
      outcome = response.text?.trim() || response.toolCalls.length > 0 ? response : emptyAnswer(response);
    } catch (error) {
      call.signal.throwIfAborted();
      outcome = asSwitchboardError(error);
    } finally {
      open = false;
    }

    const record = {
      provider: ref.provider,
      model: ref.model.id,
      tier: tierFor(purpose),
      purpose,
      inputTokens: count(response?.usage?.inputTokens),
      outputTokens: count(response?.usage?.outputTokens),
      cacheReadTokens: count(response?.usage?.cacheReadTokens),
      cacheWriteTokens: count(response?.usage?.cacheWriteTokens),
      latencyMs: Math.round(performance.now() - startedAt),
      error: outcome instanceof SwitchboardError ? this.#mask.describe(outcome) : undefined,
    };
    call.record(record);
    if (record.error) this.#log.warn(record, 'A model call failed');
    else this.#log.info(record, 'A model answered');
    return outcome;
  }

  #provider({ provider: id }: ModelRef): Provider {
    const provider = this.#providers.get(id);
    if (!provider) throw new SwitchboardError('not_found', `There is no provider "${id}"`);
    return provider;
  }
}

const count = (tokens: number | undefined) => Math.min(Math.round(tokens || 0), 2 ** 31 - 1);

function emptyAnswer({ stopReason }: ModelResponse): SwitchboardError {
  if (stopReason === 'refusal') return new SwitchboardError('refused', 'The model declined to answer');
  if (stopReason !== 'max_tokens')
    return new SwitchboardError('empty_answer', 'The model gave an empty answer', { retryable: true });
  return new SwitchboardError('empty_answer', 'The model ran out of tokens before it had answered', {
    hint: "Raise the assistant's max_tokens.",
  });
}
