import { aboutMessages } from '../log/message-ids.ts';
import type { Channel, OutboundPart } from '../sdk/channel.ts';
import { asSwitchboardError, SwitchboardError } from '../sdk/errors.ts';
import { loadFiles } from '../store/files.ts';
import { type DeliveryState, partKey, type Reply, saveDelivery } from '../store/outbox.ts';
import { withDeadline } from '../time/deadline.ts';
import { announce, announceError, factsOf, type HeldConversation } from './held-conversation.ts';
import { afterFailure, EXPIRY_MS, surelyUnsent } from './retry-policy.ts';

/** Channels keep their own, shorter timeouts. This one is for a plugin that keeps none. */
const LONGEST_SEND_MS = 120_000;

/** A channel's failure, as against the store's, which is not the courier's to handle. */
class SendFailure extends Error {
  readonly error: SwitchboardError;

  constructor(error: unknown) {
    super();
    this.error = asSwitchboardError(error);
  }
}

/** Delivers one conversation's outbox: one send at a time, in order, each part once. */
export class Courier {
  readonly #held: HeldConversation;
  readonly #replies: Reply[];
  #notBefore: number;
  #delivering: Promise<void> = Promise.resolve();

  constructor(held: HeldConversation, waiting: Reply[]) {
    this.#held = held;
    this.#replies = waiting;
    this.#notBefore = performance.now() + (waiting[0]?.waitMs ?? 0);
  }

  /** How long until there is something to send. Undefined: the outbox is empty. */
  get dueInMs(): number | undefined {
    return this.#replies.length > 0 ? Math.max(0, this.#notBefore - performance.now()) : undefined;
  }

  /** Sends what can be sent now, ending with these newly committed replies. */
  deliver(...replies: Reply[]): Promise<void> {
    this.#replies.push(...replies);
    this.#delivering = this.#delivering.then(async () => {
      while (this.#replies[0] && this.dueInMs === 0) {
        const [reply] = this.#replies;
        const state = await this.#attempt(reply);
        this.#held.metrics.noteDelivery(this.#held.lease.conversation, state.status);
        await this.#save(reply, state);
        if (state.status === 'waiting') this.#notBefore = performance.now() + (state.retryInMs ?? 0);
        else await this.#finish(reply, state);
      }
    });
    return this.#delivering;
  }

  /** Takes the first reply out of the line, and tells of its end, which is on record by now. */
  async #finish(reply: Reply, state: DeliveryState): Promise<void> {
    const held = this.#held;
    const { text } = reply;
    this.#replies.shift();
    if (state.status === 'failed') {
      held.log.error(
        { ...this.#logFields(reply), error: state.error },
        'A reply was set aside. See: switchboard failed list',
      );
      announceError(held, 'reply', state.error);
    }
    if (state.status !== 'sent') return;
    announce(held, 'reply.sent', (place) => ({ ...place, text }));
    await held.hooks.notify('after_reply_posting', { ...factsOf(held), text });
  }

  async #attempt(reply: Reply): Promise<DeliveryState> {
    const { channel, lease, mask, log } = this.#held;
    const fields = this.#logFields(reply);
    if (!channel) {
      return setAside(
        `The config has no channel "${fields.channel}" on the assistant "${lease.conversation.assistant}"`,
      );
    }
    if (Date.now() - Date.parse(reply.queuedAt) > EXPIRY_MS) return setAside('It could not be sent within 24 hours');

    try {
      if (channel.hasEnded && (await this.#ask(async () => channel.hasEnded?.(reply.replyTo)))) {
        log.info(fields, 'Nobody is there any more to get a reply');
        return { status: 'closed' };
      }
      await this.#send(channel, reply);
      log.info(fields, 'Sent a reply');
      return { status: 'sent' };
    } catch (failure) {
      if (!(failure instanceof SendFailure)) throw failure;
      const error = mask.describe(failure.error);
      const { attempts, retryInMs } = afterFailure(failure.error, reply.attempts);
      reply.attempts = attempts;
      reply.fresh = false;
      if (retryInMs === undefined) return setAside(error);
      log[surelyUnsent(failure.error) ? 'debug' : 'warn'](
        { ...fields, error, retryInMs },
        'A reply will be sent again',
      );
      return { status: 'waiting', error, retryInMs };
    }
  }

  async #send(channel: Channel, reply: Reply): Promise<void> {
    const texts = await this.#ask(async () => channel.format(textWithFiles(reply, channel)));
    const stored = await loadFiles(this.#held.db, channel.sendsFiles ? reply.files.map(({ fileId }) => fileId) : []);
    const files = reply.files.flatMap(({ fileId, ...file }) => {
      const data = stored.get(fileId);
      return data ? [{ ...file, data }] : [];
    });
    for (const text of texts.slice(reply.partsSent)) {
      const part: OutboundPart = {
        key: partKey(reply),
        text,
        replyTo: reply.replyTo,
        createdAt: new Date(reply.createdAt),
      };
      if (files.length > 0 && reply.partsSent === texts.length - 1) part.files = files;
      if (!(await this.#replaceDraft(channel, reply, part))) await this.#post(channel, reply, part);
      reply.partsSent += 1;
      reply.maybeSent = false;
      reply.draft = null;
    }
  }

  /** False if there is no draft, or it cannot be edited. An edit is safe to repeat, so it needs no record beforehand. */
  async #replaceDraft(channel: Channel, reply: Reply, part: OutboundPart): Promise<boolean> {
    const { draft } = reply;
    if (!draft || !channel.edit) return false;
    const draftPart = { ...part, key: draft.key, createdAt: new Date(draft.createdAt) };
    const edited = await this.#unlessHopeless(async () => {
      const messageId = draft.messageId ?? (await channel.findSent?.(draftPart));
      if (messageId !== undefined) await channel.edit?.(messageId, draftPart);
      return messageId !== undefined;
    });
    if (!edited) reply.draft = null;
    return edited === true;
  }

  async #post(channel: Channel, reply: Reply, part: OutboundPart): Promise<void> {
    if (reply.maybeSent && (await this.#unlessHopeless(async () => channel.findSent?.(part))) !== undefined) return;

    // A reply is committed as perhaps sent, so its very first send is on record already.
    const onRecord = reply.fresh && reply.partsSent === 0;
    reply.maybeSent = true;
    if (!onRecord) await this.#save(reply, { status: 'waiting' });
    try {
      await this.#ask(() => channel.send(part));
    } catch (failure) {
      if (failure instanceof SendFailure && surelyUnsent(failure.error)) reply.maybeSent = false;
      throw failure;
    }
  }

  /** Undefined if the channel can never do this. The reply then goes out as a new message: twice is better than not at all. */
  async #unlessHopeless<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await this.#ask(work);
    } catch (failure) {
      if (!(failure instanceof SendFailure) || failure.error.retryable) throw failure;
      this.#held.log.warn(
        { error: failure.error },
        'An earlier message could not be found or edited, so a new one is sent',
      );
      return undefined;
    }
  }

  async #ask<T>(work: () => Promise<T>): Promise<T> {
    const { lease } = this.#held;
    lease.assertHeld();
    const timeoutError = () => new SwitchboardError('timeout', 'The channel did not answer', { retryable: true });
    try {
      return await withDeadline(work, { timeoutMs: LONGEST_SEND_MS, timeoutError, signal: lease.signal });
    } catch (error) {
      lease.signal.throwIfAborted();
      throw new SendFailure(error);
    }
  }

  #logFields({ answers }: Reply) {
    const { id, channel } = this.#held.lease.conversation;
    return { ...aboutMessages(answers), conversation: id, channel };
  }

  #save(reply: Reply, state: DeliveryState): Promise<void> {
    return saveDelivery(this.#held.db, this.#held.lease, reply, state);
  }
}

const setAside = (error: string): DeliveryState => ({ status: 'failed', error });

function textWithFiles({ text, files }: Reply, { sendsFiles }: Channel): string {
  const names = files.map(({ name }) => `\`${name.replaceAll('`', "'")}\``).join(', ');
  if (!names || (sendsFiles && text.trim())) return text;
  return sendsFiles ? names : `${text}\n\n(Files cannot be sent here: ${names})`;
}
