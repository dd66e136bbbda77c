import type { Assistant, ChannelConfig } from '../config/config.ts';
import { aboutMessages } from '../log/message-ids.ts';
import type { Metrics } from '../log/metrics.ts';
import { Allowance, isOverload } from '../net/allowance.ts';
import type { WakeQueue } from '../queue/queue.ts';
import type { Extensions } from '../registry/events.ts';
import type { InboundMessage, Receipt } from '../sdk/channel.ts';
import type { Logger } from '../sdk/plugin.ts';
import { type ConversationAddress, conversationAt } from '../store/conversations.ts';
import type { Database } from '../store/database.ts';
import { isStored, type RunRequest, storeMessage } from '../store/inbox.ts';
import { indexable } from '../store/keys.ts';
import { storeUnprompted } from '../store/outbox.ts';
import { type Refusal, recordRefusal } from '../store/refusals.ts';
import { type LocatedRun, signalFor } from '../store/runs.ts';
import type { Scope } from '../store/tables.ts';
import { excerpt } from '../text/clip.ts';
import type { Signal } from '../workflow/machine/advance.ts';
import { isAllowed, type Objection, objectionTo, RateWindows } from './admission.ts';

/** For messages that wait for the store. Even a short one weighs something, so there are 5,000 at most. */
const MOST_WAITING_BYTES = 200_000_000;
const LEAST_WEIGHT_BYTES = 40_000;

/** The way by which a message has come. */
export interface Origin {
  assistant: Pick<Assistant, 'id' | 'messagesPerMinute'>;
  channel: string;
  allow: ChannelConfig['allow'];
  scope: Scope;
}

export type Outcome = { receipt: Exclude<Receipt, 'refused'> } | { receipt: 'refused'; objection: Objection };

/** The one way in, for channels and fronts alike: admit, store once, wake. */
export class Intake {
  readonly #db: Database;
  readonly #queue: WakeQueue;
  readonly #extensions: Extensions;
  readonly #log: Logger;
  readonly #metrics: Metrics;
  readonly #waiting = new Allowance(MOST_WAITING_BYTES, 'unstored messages');
  readonly #rates = new RateWindows();
  /** The last message on its way into each conversation. */
  readonly #tails = new Map<string, Promise<unknown>>();

  constructor(
    db: Database,
    queue: WakeQueue,
    extensions: Extensions,
    { log, metrics }: { log: Logger; metrics: Metrics },
  ) {
    this.#extensions = extensions;
    this.#db = db;
    this.#queue = queue;
    this.#log = log;
    this.#metrics = metrics;
  }

  /** Resolves once the outcome is committed. Messages of one conversation are stored in the order of the calls. */
  async receive(origin: Origin, message: InboundMessage, start?: RunRequest): Promise<Outcome> {
    const place = { assistant: origin.assistant.id, channel: origin.channel, scope: origin.scope };
    try {
      const giveBack = this.#waiting.take(weightOf(message));
      const outcome = await this.#takeInOrder(origin, message, start).finally(giveBack);
      this.#metrics.noteMessage(place, outcome.receipt);
      return outcome;
    } catch (error) {
      this.#metrics.noteMessage(place, isOverload(error) ? 'overloaded' : 'failed');
      throw error;
    }
  }

  async #takeInOrder(origin: Origin, message: InboundMessage, start?: RunRequest): Promise<Outcome> {
    const line = JSON.stringify([origin.assistant.id, origin.channel, message.conversation]);
    const take = () => this.#take(origin, message, start);
    const taken = this.#tails.get(line)?.then(take, take) ?? take();
    this.#tails.set(line, taken);
    try {
      return await taken;
    } finally {
      if (this.#tails.get(line) === taken) this.#tails.delete(line);
    }
  }

  /** Puts a signal in line for a run. A second one with the same id is a duplicate. */
  async signal(run: LocatedRun, id: string, signal: Signal): Promise<void> {
    this.#queue.wake(await storeMessage(this.#db, signalFor(run, id, signal)));
  }

  async noteRefusal(refusal: Refusal): Promise<void> {
    if ((await recordRefusal(this.#db, refusal)) === 1) this.#log.info(refusal, 'Refused a sender');
    const { senderId: sender, ...facts } = refusal;
    this.#extensions.events.emit('message.refused', { ...facts, sender });
  }

  async #take(origin: Origin, message: InboundMessage, start?: RunRequest): Promise<Outcome> {
    const { assistant, channel, scope } = origin;
    const conversation = {
      assistant: assistant.id,
      channel,
      scope,
      key: message.conversation,
      shared: message.shared ?? false,
    };
    // Talk that is not for the assistant is neither counted nor refused.
    if (message.overheard && !(await conversationAt(this.#db, conversation))) return { receipt: 'ignored' };

    const objection = (await this.#authorize(origin, message)) ?? this.#checkLimits(origin, message);
    if (objection) return this.#refuse(conversation, message, objection);

    const { hooks, events } = this.#extensions;
    const { text, veto } = await hooks.decide('before_input_storage', {
      assistant: assistant.id,
      channel,
      source: 'message',
      text: message.text,
    });
    if (veto) return this.#refuse(conversation, message, vetoed(veto));

    const { id: platformId, sender, replyTo, attachments, sentAt } = message;
    const wake = await storeMessage(this.#db, {
      conversation,
      platformId,
      sender,
      text,
      replyTo,
      attachments,
      sentAt,
      start,
    });
    this.#queue.wake(wake);
    const facts = { conversation: wake.id, assistant: assistant.id, channel, platformId: excerpt(platformId, 200) };
    if (wake.inboxId) this.#log.info({ ...aboutMessages([wake.inboxId]), ...facts }, 'Received a message');
    else this.#log.debug(facts, 'Received a message again');
    if (wake.inboxId && scope !== 'test') {
      events.emit('message.received', {
        assistant: assistant.id,
        channel,
        conversation_id: wake.id,
        sender: sender.id,
        text,
      });
    }
    return { receipt: wake.inboxId ? 'stored' : 'duplicate' };
  }

  /** Why a sender may not write, if they may not. */
  async #authorize({ assistant, channel, allow }: Origin, message: InboundMessage): Promise<Objection | undefined> {
    const { hooks } = this.#extensions;
    const facts = { assistant: assistant.id, channel, message };
    const isListed = isAllowed(allow, message);
    const { allowed, veto } = await hooks.decide('before_sender_authorization', { ...facts, allowed: isListed });
    void hooks.notify('after_sender_authorization', { ...facts, allowed: allowed && !veto });
    if (veto) return vetoed(veto);
    return allowed
      ? undefined
      : { code: 'not_allowed', reason: isListed ? 'was refused by a plugin' : 'is not on the allow list' };
  }

  #checkLimits({ assistant, channel }: Origin, message: InboundMessage): Objection | undefined {
    const count = this.#rates.count(
      JSON.stringify([assistant.id, channel, indexable(message.sender.id)]),
      indexable(message.id),
      performance.now(),
    );
    return objectionTo(message, count, assistant.messagesPerMinute);
  }

  async #refuse(conversation: ConversationAddress, message: InboundMessage, objection: Objection): Promise<Outcome> {
    const { assistant, channel } = conversation;
    if (await isStored(this.#db, { assistant, channel, platformId: message.id })) return { receipt: 'duplicate' };

    await this.noteRefusal({ assistant, channel, senderId: message.sender.id, reason: objection.reason });
    if (objection.notice) {
      const notice = {
        conversation,
        text: objection.notice,
        replyTo: message.replyTo,
        once: `${assistant} ${channel} ${message.id}`,
      };
      this.#queue.wake(await storeUnprompted(this.#db, notice));
    }
    return { receipt: 'refused', objection };
  }
}

/** None weighs more than the whole, so that each can be taken when it is alone. */
function weightOf({ text, attachments = [] }: InboundMessage): number {
  const bytes = attachments.reduce((sum, file) => sum + ('data' in file ? file.data.length : 0), text.length);
  return Math.min(Math.max(bytes, LEAST_WEIGHT_BYTES), MOST_WAITING_BYTES);
}

const vetoed = (veto: string): Objection => ({ code: 'not_allowed', reason: excerpt(`was refused by ${veto}`, 200) });
