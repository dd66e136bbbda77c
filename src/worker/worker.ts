import type { Services } from '../agent/turn-scope.ts';
import { isCall } from '../config/channels.ts';
import type { Assistant } from '../config/config.ts';
import type { Metrics } from '../log/metrics.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { Rush } from '../net/rush.ts';
import type { HeldLease } from '../outbound/held-conversation.ts';
import type { WakeQueue } from '../queue/queue.ts';
import type { Extensions } from '../registry/events.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Bus } from '../store/bus.ts';
import { dueConversations, type Wake } from '../store/conversations.ts';
import { type Database, withSpareConnections } from '../store/database.ts';
import { LEASE_MS, releaseLease } from '../store/leases.ts';
import { runTopic } from '../store/runs.ts';
import { settlesWithin } from '../time/deadline.ts';
import { keepTrying } from '../time/keep-trying.ts';
import { repeat } from '../time/repeat.ts';
import { LeaseKeeper } from './lease-keeper.ts';
import { Shift } from './shift.ts';
import { Slots } from './slots.ts';

const SWEEP_MS = 1000;
/** Anything due later than this is left to the sweep. */
const LONGEST_ALARM_MS = 10_000;
const HAND_BACK_MS = 3000;

interface Parts extends Extensions {
  db: Database;
  bus: Bus;
  queue: WakeQueue;
  mask: SecretMask;
  metrics: Metrics;
  assistants: ReadonlyMap<string, Assistant>;
  /** The assistant with the tools that it has just now, for a conversation on this channel. */
  findAssistant(id: string, channel: string): Promise<Assistant | undefined>;
  services: Services;
  concurrency: number;
  rush: Rush;
}

/** Takes conversations from the queue and works on them. Its sweep finds any that the queue has lost. */
export class Worker {
  readonly #parts: Parts;
  readonly #leases: LeaseKeeper;
  /** Calls have slots of their own. A place at the front would not do: every slot may be busy for minutes. */
  readonly #slots: { text: Slots; calls: Slots };
  readonly #stopSweeping: () => void;
  #stopping = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    const { log } = parts.services;
    this.#leases = new LeaseKeeper(parts.db, log);
    const slots = (db: Database, rush?: Rush) =>
      new Slots({
        rush,
        count: parts.concurrency,
        hasOtherAssistants: () => parts.assistants.size > 1,
        work: ({ id }) =>
          this.#work(db, id).catch((error) =>
            log.warn({ conversation: id, error }, 'Work on a conversation broke off, and will be taken up again'),
          ),
      });
    this.#slots = { text: slots(withSpareConnections(parts.db), parts.rush), calls: slots(parts.db) };
    this.#stopSweeping = repeat(
      SWEEP_MS,
      () => this.#sweep(),
      (error) => log.debug({ error }, 'The sweep failed'),
    );
  }

  /** Resolves once the queue is handing out work. */
  consume(): Promise<void> {
    return this.#parts.queue.consume({
      hasRoomFor: (conversation) => this.#slotsFor(conversation).hasRoomFor(conversation),
      take: async (conversations) => {
        for (const conversation of conversations) this.#slotsFor(conversation).add(conversation);
        if (conversations[0]) await this.#slotsFor(conversations[0]).room();
      },
    });
  }

  /** Lets running turns finish for a while, then hands the rest back for another worker to carry on at once. */
  async stop(graceMs: number): Promise<void> {
    this.#stopping = true;
    this.#stopSweeping();
    const all = Object.values(this.#slots);
    for (const slots of all) slots.close();
    await this.#parts.queue.pause();
    const shifts = Promise.all(all.flatMap(({ running }) => [...running]));
    if (!(await settlesWithin(graceMs, shifts))) {
      this.#leases.abortAll(new SwitchboardError('handed_back', 'The process is stopping'));
      await settlesWithin(HAND_BACK_MS, shifts);
    }
    this.#leases.stop();
  }

  #slotsFor({ assistant, channel }: Wake): Slots {
    return this.#slots[isCall(this.#parts.assistants.get(assistant), channel) ? 'calls' : 'text'];
  }

  async #sweep(): Promise<void> {
    const { db, queue } = this.#parts;
    for (const conversation of await dueConversations(db, queue.ownConversations())) {
      this.#slotsFor(conversation).add(conversation, { evenIfFull: true });
    }
  }

  async #work(db: Database, conversationId: string): Promise<void> {
    const { queue } = this.#parts;
    const { lease, work } = (await this.#leases.claim(db, conversationId)) ?? {};
    if (!lease) return;

    // After a failure nothing is known to be done. If letting go keeps failing, the lease runs out and the sweep comes.
    let next: Parameters<typeof releaseLease>[2] = { dueInMs: SWEEP_MS };
    try {
      next = await (await this.#shiftFor(db, lease)).run(work);
    } catch (error) {
      if (!lease.signal.aborted) throw error;
      next = { dueInMs: 0 };
    } finally {
      this.#leases.forget(lease);
      const due = await keepTrying(
        () => releaseLease(db, lease, next),
        (elapsedMs) => elapsedMs < LEASE_MS && !this.#stopping,
      );
      if (due?.dueInMs === 0) {
        queue.wake(due.wake);
      } else if (due && due.dueInMs <= LONGEST_ALARM_MS) {
        setTimeout(() => this.#stopping || queue.wake(due.wake), due.dueInMs + 5).unref();
      }
    }
  }

  async #shiftFor(db: Database, lease: HeldLease): Promise<Shift> {
    const { bus, queue, mask, hooks, events, metrics, findAssistant, services } = this.#parts;
    const { assistant, channel } = lease.conversation;
    return new Shift({
      assistant: await findAssistant(assistant, channel),
      held: {
        db,
        lease,
        mask,
        hooks,
        events,
        metrics,
        log: services.log,
        channel: services.findChannel(assistant, channel),
      },
      services,
      bus,
      listener: {
        wake: (conversation) => queue.wake(conversation),
        runChanged: ({ run }) => bus.publish(runTopic(run.id)),
      },
    });
  }
}
