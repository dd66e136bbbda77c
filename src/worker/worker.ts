import type { Services } from '../agent/turn-scope.ts';
import { isCall } from '../config/channels.ts';
import type { Assistant } from '../config/config.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { HeldLease } from '../outbound/route.ts';
import type { WakeQueue } from '../queue/queue.ts';
import type { Extensions } from '../registry/events.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Bus } from '../store/bus.ts';
import { dueConversations } from '../store/conversations.ts';
import type { Database } from '../store/database.ts';
import { releaseLease } from '../store/leases.ts';
import { runTopic } from '../store/runs.ts';
import { settlesWithin } from '../time/deadline.ts';
import { repeat } from '../time/repeat.ts';
import { LeaseKeeper } from './lease-keeper.ts';
import { Shift } from './shift.ts';

const SWEEP_MS = 1000;
/** Anything due later than this is left to the sweep. */
const LONGEST_ALARM_MS = 10_000;
const QUEUE_PATIENCE_MS = 3000;
const HAND_BACK_MS = 3000;

interface Parts extends Extensions {
  db: Database;
  bus: Bus;
  queue: WakeQueue;
  mask: SecretMask;
  assistants: ReadonlyMap<string, Assistant>;
  /** The assistant with the tools that it has just now. */
  findAssistant(id: string): Promise<Assistant | undefined>;
  services: Services;
  concurrency: number;
}

/** Takes conversations from the queue and works on them. Its sweep finds any that the queue has lost. */
export class Worker {
  readonly #parts: Parts;
  readonly #leases: LeaseKeeper;
  readonly #shifts = new Set<Promise<void>>();
  readonly #stopSweeping: () => void;
  #stopping = false;

  constructor(parts: Parts) {
    this.#parts = parts;
    const { log } = parts.services;
    this.#leases = new LeaseKeeper(parts.db, log);
    this.#stopSweeping = repeat(
      SWEEP_MS,
      () => this.#sweep(),
      (error) => log.debug({ error }, 'The sweep failed'),
    );
  }

  /** Resolves once the queue is handing out work. */
  consume(): Promise<void> {
    return this.#parts.queue.consume((conversationId) => this.#begin(conversationId));
  }

  /** Lets running turns finish for a while, then hands the rest back for another worker to carry on at once. */
  async stop(graceMs: number): Promise<void> {
    this.#stopping = true;
    this.#stopSweeping();
    await this.#parts.queue.pause();
    if (!(await settlesWithin(graceMs, Promise.all(this.#shifts)))) {
      this.#leases.abortAll(new SwitchboardError('handed_back', 'The process is stopping'));
      await settlesWithin(HAND_BACK_MS, Promise.all(this.#shifts));
    }
    this.#leases.stop();
  }

  async #sweep(): Promise<void> {
    const { db, queue, concurrency, assistants } = this.#parts;
    for (const conversation of await dueConversations(db, queue.ownConversations())) {
      const slots = isCall(assistants.get(conversation.assistant), conversation.channel)
        ? 2 * concurrency
        : concurrency;
      // With room to spare and work this late, the queue is not delivering, and the work does not wait for it.
      if (conversation.overdueMs > QUEUE_PATIENCE_MS && this.#shifts.size < slots) void this.#begin(conversation.id);
      else queue.wake(conversation);
    }
  }

  #begin(conversationId: string): Promise<void> {
    const { log } = this.#parts.services;
    const shift = this.#work(conversationId)
      .catch((error) =>
        log.warn(
          { conversation: conversationId, error },
          'Work on a conversation broke off, and will be taken up again',
        ),
      )
      .finally(() => this.#shifts.delete(shift));
    this.#shifts.add(shift);
    return shift;
  }

  async #work(conversationId: string): Promise<void> {
    const { db, queue } = this.#parts;
    const lease = this.#stopping ? undefined : await this.#leases.claim(conversationId);
    if (!lease) return;

    // After a failure nothing is known to be done. If even letting go fails, the lease runs out and the sweep comes.
    let next: Parameters<typeof releaseLease>[2] = { dueInMs: SWEEP_MS };
    try {
      next = await (await this.#shiftFor(lease)).run();
    } catch (error) {
      if (!lease.signal.aborted) throw error;
      next = { dueInMs: 0 };
    } finally {
      this.#leases.forget(lease);
      const due = await releaseLease(db, lease, next);
      if (due?.dueInMs === 0) {
        queue.wake(due);
      } else if (due && due.dueInMs <= LONGEST_ALARM_MS) {
        setTimeout(() => this.#stopping || queue.wake(due), due.dueInMs + 5).unref();
      }
    }
  }

  async #shiftFor(lease: HeldLease): Promise<Shift> {
    const { db, bus, queue, mask, hooks, events, findAssistant, services } = this.#parts;
    const { assistant, channel } = lease.conversation;
    return new Shift({
      assistant: await findAssistant(assistant),
      route: { db, lease, mask, hooks, events, log: services.log, channel: services.findChannel(assistant, channel) },
      services,
      bus,
      listener: {
        wake: (conversation) => queue.wake(conversation),
        runChanged: ({ run }) => bus.publish(runTopic(run.id)),
      },
    });
  }
}
