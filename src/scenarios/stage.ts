import type { SecretMask } from '../log/secret-mask.ts';
import type { FetchedResponse, HttpClient, OutgoingRequest } from '../net/guarded-client.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { ModelRequest, ModelResponse, Provider } from '../sdk/provider.ts';
import {
  fromHttpAnswer,
  fromModelAnswer,
  type HttpAnswer,
  httpQuestion,
  type ModelAnswer,
  modelQuestion,
  type Recording,
  toHttpAnswer,
  toModelAnswer,
} from './recording.ts';
import type { Stub } from './schema.ts';
import { answerOf, Stubs } from './stubs.ts';
import { DRIFT, Tape } from './tape.ts';

export type Mode = 'live' | 'record' | 'replay';

interface Setting {
  mode: Mode;
  now: Date;
  stubs: readonly Stub[];
  mask: SecretMask;
  recording?: Recording;
}

/** The outside as one run of a scenario meets it: a clock that stands still, the models and the network. */
export class Stage {
  now: Date;
  /** Why the run proves nothing. A workflow's `on_error`, or a fallback, would otherwise hide it. */
  fault: SwitchboardError | undefined;
  readonly systemPrompts = new Set<string>();
  readonly #setting: Setting;
  readonly #stubs: Stubs;
  readonly #models: Tape<ModelAnswer>;
  readonly #http: Tape<HttpAnswer>;

  constructor(setting: Setting) {
    const { mask, recording } = setting;
    this.now = setting.now;
    this.#setting = setting;
    this.#stubs = new Stubs(setting.stubs);
    this.#models = new Tape('Model request', mask, recording?.models);
    this.#http = new Tape('HTTP request', mask, recording?.http);
  }

  async askModel(request: ModelRequest, provider: Provider): Promise<ModelResponse> {
    const { mode } = this.#setting;
    this.systemPrompts.add(request.system);
    if (mode === 'replay') return fromModelAnswer(this.#play(this.#models, modelQuestion(request)));
    const asking = provider.createMessage(request);
    return mode === 'record' ? this.#models.record(modelQuestion(request), asking, toModelAnswer) : asking;
  }

  /** A request leaves the machine only where a stub says `live`, or to be recorded. An output never does. */
  async request(request: OutgoingRequest, client: HttpClient): Promise<FetchedResponse> {
    const { mode } = this.#setting;
    const stub = this.#stubs.take(request);
    if (request.isDelivery || (stub && !stub.live)) return answerOf(stub ?? {}, request.isDelivery);

    const question = await httpQuestion(request);
    if (mode === 'replay') return fromHttpAnswer(this.#play(this.#http, question));
    if (mode === 'record') return this.#http.record(question, client.request(request), toHttpAnswer);
    if (stub) return client.request(request);
    this.fault ??= new SwitchboardError('not_stubbed', `No stub answers ${question.method} ${question.url}`, {
      hint: 'Add one under "http" in the scenario. To make the real request, give it "live: true", or use --record.',
    });
    throw this.fault;
  }

  get recording(): Recording {
    const now = this.#setting.now.toISOString();
    return { version: 1, now, models: this.#models.exchanges, http: this.#http.exchanges };
  }

  assertPlayedOut(): void {
    for (const tape of [this.#models, this.#http]) tape.assertPlayedOut();
  }

  #play<Answer>(tape: Tape<Answer>, question: object): Answer {
    try {
      return tape.play(question);
    } catch (error) {
      if (error instanceof SwitchboardError && error.code === DRIFT) this.fault ??= error;
      throw error;
    }
  }
}
