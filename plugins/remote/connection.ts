import type { Logger, Socket, SocketListener } from 'switchboard/sdk';
import { type Answer, brokenOff, normaliseId, type Question, type Registration, readFrame } from './frames.ts';
import type { Link } from './links.ts';
import { configFor, type RemoteSettings } from './registration.ts';

export const MAX_FRAME_BYTES = 4_000_000;
const POLICY_VIOLATION = 1008;

export interface ConnectionParts {
  /** The ids that it may register. */
  ids: string[];
  settings: RemoteSettings;
  logger: Logger;
  /** Puts a link to use, and gives the way to withdraw it. */
  offer(link: Link): () => void;
}

/** The gateway's end of one provider's socket. */
export class Connection implements SocketListener {
  readonly #socket: Socket;
  readonly #parts: ConnectionParts;
  readonly #open = new Map<string, (answer: Answer) => void>();
  #withdraw: (() => void) | undefined;
  #isOver = false;

  constructor(socket: Socket, parts: ConnectionParts) {
    this.#socket = socket;
    this.#parts = parts;
  }

  message(text: string): void {
    if (this.#isOver) return;
    const frame = readFrame(text);
    if (frame.type === 'unreadable') this.#refuse(frame.fault);
    else if (frame.type === 'ping') this.#send({ type: 'pong' });
    else if (frame.type === 'register') this.#register(frame.manifest);
    else if (frame.type === 'unregister') this.#unregister(frame.providerId);
    else this.#hear(frame);
  }

  closed(code: number): void {
    if (this.#withdraw && code !== 1001) this.#parts.logger.warn({ code }, 'A provider has disconnected');
    this.#end(code === 1009 ? `It sent a frame over ${MAX_FRAME_BYTES / 1e6} MB` : 'Its connection dropped');
  }

  #register(registration: Registration): void {
    if (!this.#mayUse(registration.providerId)) return;
    const { settings, logger, offer } = this.#parts;
    const { providerConfig, problems } = configFor(registration, settings);
    // The new link comes before the old one goes, so that no call finds none.
    const withdrawOld = this.#withdraw;
    this.#withdraw = offer({
      registration,
      ask: (question, hear) => this.#ask({ ...question, options: { ...question.options, providerConfig } }, hear),
    });
    withdrawOld?.();
    logger.info({ name: registration.name, models: registration.models.length }, 'A provider has registered');
    if (problems.length > 0) logger.error({ problems }, "A provider's settings do not fit its fields");
    this.#send({ type: 'registered', problems });
  }

  /** Requests that are open may still be answered. */
  #unregister(providerId: string): void {
    if (!this.#mayUse(providerId)) return;
    this.#withdraw?.();
    this.#withdraw = undefined;
    this.#send({ type: 'unregistered' });
  }

  #mayUse(providerId: string): boolean {
    const { ids } = this.#parts;
    if (ids.map(normaliseId).includes(normaliseId(providerId))) return true;
    this.#refuse(`This token is for the provider "${ids[0]}", and not for "${providerId}"`);
    return false;
  }

  #ask(question: Question, hear: (answer: Answer) => void): () => void {
    const { requestId } = question;
    this.#open.set(requestId, hear);
    if (this.#isOver) this.#hear(brokenOff(requestId, 'Its connection dropped'));
    else this.#send(question);
    return () => {
      if (this.#open.delete(requestId)) this.#send({ type: 'cancel', requestId });
    };
  }

  /** An answer to no open request has crossed with its cancellation. */
  #hear(answer: Answer): void {
    const hear = this.#open.get(answer.requestId);
    if (answer.type === 'reply' || answer.type === 'error') this.#open.delete(answer.requestId);
    hear?.(answer);
  }

  #refuse(message: string): void {
    this.#parts.logger.error({ reason: message }, 'A provider broke the protocol, and was disconnected');
    this.#send({ type: 'refused', message });
    this.#socket.close(POLICY_VIOLATION);
    this.#end(message);
  }

  #end(reason: string): void {
    this.#isOver = true;
    this.#withdraw?.();
    this.#withdraw = undefined;
    for (const requestId of [...this.#open.keys()]) this.#hear(brokenOff(requestId, reason));
  }

  #send(frame: object): void {
    this.#socket.send(JSON.stringify(frame));
  }
}
