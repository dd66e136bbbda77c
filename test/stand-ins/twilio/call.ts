import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { vi } from 'vitest';
import { WebSocket } from 'ws';
import { type Element, type Fields, OUR_NUMBER, postWebhook, type Reach, readTwiml, signature } from './webhooks.ts';

/** A phone call, in whichever mode its TwiML asks for. Speech is played at once, unless `holdPlayback` is set. */
export class Call {
  readonly sid = `CA${randomUUID().replaceAll('-', '')}`;
  /** Each passage that the caller has been told, the last perhaps unfinished. */
  readonly heard: string[] = [];
  /** Every TwiML verb that was run, and every frame that came over the socket. */
  readonly verbs: Element[] = [];
  readonly frames: { type: string; token?: string; last?: boolean; preemptible?: boolean; handoffData?: string }[] = [];
  /** `rejected`, `hung up`, `transferred to <number>`, `caller left` or `error: <what>`. */
  outcome: string | undefined;
  holdPlayback = false;
  socket: WebSocket | undefined;
  readonly #fields: Fields;
  readonly #url: string;
  readonly #reach: Reach;
  #gather: Element | undefined;
  #midPassage = false;

  constructor(url: string, from: string, reach: Reach) {
    this.#url = url;
    this.#reach = reach;
    this.#fields = { CallSid: this.sid, From: from, To: OUR_NUMBER, CallStatus: 'in-progress' };
    void this.request(url);
  }

  /** Resolves once the caller can speak, or the call is over. */
  async ready(): Promise<this> {
    await vi.waitUntil(() => this.outcome ?? this.#gather ?? this.socket, { interval: 5, timeout: 30_000 });
    return this;
  }

  async say(words: string): Promise<void> {
    await this.ready();
    this.frame({ type: 'prompt', voicePrompt: words.slice(0, 3), lang: 'en-US', last: false });
    this.frame({ type: 'prompt', voicePrompt: words, lang: 'en-US', last: true });
    this.#finishGather({ SpeechResult: words });
  }

  async press(digits: string): Promise<void> {
    await this.ready();
    for (const digit of digits) this.frame({ type: 'dtmf', digit });
    this.#finishGather({ Digits: digits.replace(/#$/, '') });
  }

  /** Lets a Gather run out. Over a socket, silence is only the passing of time. */
  async staySilent(): Promise<void> {
    await this.ready();
    this.#finishGather({});
  }

  /** Cuts in, having heard this much. */
  interrupt(utteranceUntilInterrupt: string): void {
    this.#midPassage = false;
    this.frame({ type: 'interrupt', utteranceUntilInterrupt, durationUntilInterruptMs: 500 });
  }

  finishPlayback(): void {
    this.frame({ type: 'info', name: 'agentSpeaking', value: 'off' });
  }

  async hangUp(): Promise<void> {
    this.outcome ??= 'caller left';
    this.socket?.close(1000);
    await postWebhook(
      this.#url.replace(/inbound$/, 'status'),
      { ...this.#fields, CallStatus: 'completed' },
      this.#reach,
    );
  }

  frame(frame: object): void {
    this.socket?.send(JSON.stringify(frame));
  }

  /** The address to which the waiting Gather posts. */
  get action(): string | undefined {
    return this.#gather?.attributes.action;
  }

  /** Fetches TwiML and runs it. */
  async request(url: string, fields: Fields = {}): Promise<void> {
    try {
      for (const verb of readTwiml(await postWebhook(url, { ...this.#fields, ...fields }, this.#reach))) {
        if (this.outcome) return;
        this.verbs.push(verb);
        if (verb.name !== 'Say') return await this.#run(verb);
        this.#sayVerb(verb);
      }
      this.outcome ??= 'error: the TwiML ran out';
    } catch (error) {
      this.outcome ??= `error: ${error}`;
    }
  }

  async #run(verb: Element): Promise<void> {
    if (verb.name === 'Redirect') return this.request(verb.text);
    if (verb.name === 'Connect') return this.#connect(verb);
    if (verb.name === 'Gather') {
      for (const child of verb.children) this.#sayVerb(child);
      this.#gather = verb;
    } else {
      this.outcome =
        { Reject: 'rejected', Hangup: 'hung up', Dial: `transferred to ${verb.text}` }[verb.name] ??
        `error: <${verb.name}>`;
    }
  }

  #sayVerb({ text, children }: Element): void {
    if (text.length > 4096 || children.length > 0) throw new Error('13520: invalid text in <Say>');
    this.heard.push(text);
  }

  #finishGather(result: Fields): void {
    const { action } = this;
    this.#gather = undefined;
    if (action) void this.request(action, result);
  }

  async #connect({ attributes: { action }, children: [relay] }: Element): Promise<void> {
    const { url, welcomeGreeting } = relay.attributes;
    const socket = new WebSocket(this.#reach(url), { headers: { 'x-twilio-signature': signature(url) } });
    let end: Fields = { SessionStatus: 'failed', ErrorCode: '64105' };
    socket.on('message', (data) => {
      const frame = JSON.parse(String(data));
      this.frames.push(frame);
      if (frame.type === 'text' && typeof frame.token === 'string') return this.#play(frame);
      if (frame.type === 'end') end = { SessionStatus: 'ended', HandoffData: frame.handoffData };
      socket.close(frame.type === 'end' ? 1000 : 1007);
    });
    await once(socket, 'open');
    this.socket = socket;
    const customParameters = Object.fromEntries(
      relay.children.map(({ attributes }) => [attributes.name, attributes.value]),
    );
    this.frame({ type: 'setup', callSid: this.sid, from: this.#fields.From, to: OUR_NUMBER, customParameters });
    this.#play({ token: welcomeGreeting, last: true });
    await once(socket, 'close');
    this.socket = undefined;
    await this.request(action, this.outcome ? { SessionStatus: 'completed' } : end);
  }

  #play({ token, last }: { token: string; last?: boolean }): void {
    if (!this.#midPassage) this.frame({ type: 'info', name: 'agentSpeaking', value: 'on' });
    this.heard.push((this.#midPassage ? this.heard.pop() : '') + token);
    this.#midPassage = !last;
    if (last && !this.holdPlayback) this.finishPlayback();
  }
}
