import { createHash, randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Front } from '../config/channels.ts';
import type { Assistant } from '../config/config.ts';
import type { Channel, Receipt, Sender, TextStream } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Bus } from '../store/bus.ts';
import type { Database } from '../store/database.ts';
import type { RunRequest } from '../store/inbox.ts';
import type { Scope } from '../store/tables.ts';
import { type Answer, answerTo } from '../store/turns.ts';
import { pollUntil } from '../time/poll.ts';
import type { Intake } from './intake.ts';

/** Small enough that a piece fits in one notification, whatever its characters. */
const PIECES = /[\s\S]{1,1000}/gu;

const SCOPES: Record<Front, Scope> = { api: 'gateway', terminal: 'local', test: 'test', test_run: 'test' };

const news = z.union([z.object({ text: z.string() }), z.enum(['reset', 'sent'])]);

/** One conversation of the HTTP API, the terminal or a test. */
export interface FrontConversation {
  assistant: Assistant;
  front: Front;
  key: string;
}

export interface FrontMessage {
  text: string;
  sender: Sender;
  /** The caller's own id for the message, so that it can be sent again safely. */
  id?: string;
  start?: RunRequest;
}

const topicOf = (assistantId: string, front: Front, key: string) =>
  createHash('sha1')
    .update(JSON.stringify([assistantId, front, key]))
    .digest('hex');

/** A front's replies are read from the store, so sending one only says that it is there. */
export function frontChannel(bus: Bus, assistantId: string, front: Front): Channel {
  return {
    health: () => ({ status: 'up' }),
    format: (markdown) => [markdown],
    destination: (key) => ({ conversation: key, replyTo: { topic: topicOf(assistantId, front, key) } }),
    async send({ key, replyTo }) {
      bus.publish(String(replyTo.topic), 'sent');
      return key;
    },
    stream: ({ topic, watched }) =>
      watched
        ? {
            write(text) {
              for (const [piece] of text.matchAll(PIECES)) bus.publish(String(topic), { text: piece });
            },
            reset: () => bus.publish(String(topic), 'reset'),
          }
        : undefined,
  };
}

/** Takes a front's messages in by the same path as a channel's, and waits for their answers, whichever process gives them. */
export class Fronts {
  readonly #db: Database;
  readonly #bus: Bus;
  readonly #intake: Intake;

  constructor(db: Database, bus: Bus, intake: Intake) {
    this.#db = db;
    this.#bus = bus;
    this.#intake = intake;
  }

  /** Resolves to undefined if `signal` aborts first. The message is stored by then, and will still be answered. */
  async ask(
    conversation: FrontConversation,
    message: FrontMessage,
    options: { stream?: TextStream; signal?: AbortSignal; onStored?(): void } = {},
  ): Promise<Answer | undefined> {
    const { assistant, front, key } = conversation;
    const { stream, signal } = options;
    const id = message.id ?? randomUUID();
    const platformId = `${topicOf(assistant.id, front, key)}:${id}`;

    const answer = pollUntil(() => answerTo(this.#db, { assistant: assistant.id, channel: front, platformId }));
    const stopListening = await this.listen(conversation, { stream, onReply: answer.nudge });
    try {
      const receipt = await this.tell(conversation, { ...message, id }, { watched: stream !== undefined });
      options.onStored?.();
      if (receipt === 'duplicate') answer.nudge();
      return await answer.wait(signal);
    } finally {
      stopListening();
    }
  }

  /** Stores a message, and does not wait for its answer. A watched one's answer is streamed to those who `listen`. */
  async tell(
    { assistant, front, key }: FrontConversation,
    { id = randomUUID(), sender, text, start }: FrontMessage,
    { watched }: { watched: boolean },
  ): Promise<Receipt> {
    const topic = topicOf(assistant.id, front, key);
    const outcome = await this.#intake.receive(
      { assistant, channel: front, allow: 'everyone', scope: SCOPES[front] },
      { id: `${topic}:${id}`, conversation: key, sender, text, replyTo: { topic, watched } },
      start,
    );
    if (outcome.receipt === 'refused') {
      throw new SwitchboardError(outcome.objection.code, `The sender ${outcome.objection.reason}`);
    }
    return outcome.receipt;
  }

  /** Follows a conversation, including what is said in it unprompted. Resolves to the way to stop. */
  listen(
    { assistant, front, key }: Omit<FrontConversation, 'assistant'> & { assistant: Pick<Assistant, 'id'> },
    { stream, onReply }: { stream?: TextStream; onReply(): void },
  ): Promise<() => void> {
    return this.#bus.subscribe(topicOf(assistant.id, front, key), (payload) => {
      const item = news.parse(payload);
      if (item === 'sent') onReply();
      else if (item === 'reset') stream?.reset();
      else stream?.write(item.text);
    });
  }
}
