import { setTimeout as sleep } from 'node:timers/promises';
import type { Dice } from './dice.ts';
import { messageText, type Sent } from './evidence.ts';
import type { Delivery, Platform } from './platforms.ts';
import type { Stage } from './stage.ts';

const TOOL_SHARE = 0.15;

interface Habits {
  conversations: number;
  /** This share of acknowledgements is lost on its way, so that the platform delivers the message again. */
  lostAckShare: number;
  /** Stretches the platforms' waits between retries. */
  patience: number;
}

/** People who write numbered messages, and platforms that deliver them to whichever gateway. */
export class Traffic {
  readonly sent: Sent[] = [];
  readonly counts = { retries: 0, redeliveries: 0 };
  readonly #stage: Stage;
  readonly #dice: Dice;
  readonly #habits: Habits;
  readonly #people: ({ platform: Platform; last: Promise<void> } & ReturnType<Platform['open']>)[];
  readonly #redeliveries: Promise<unknown>[] = [];
  #written = 0;

  constructor(stage: Stage, dice: Dice, habits: Habits) {
    this.#habits = habits;
    this.#stage = stage;
    this.#dice = dice;
    this.#people = Array.from({ length: habits.conversations }, (_, person) => {
      const platform = stage.platforms[person % stage.platforms.length];
      return { platform, last: Promise.resolve(), ...platform.open(person) };
    });
  }

  /** Somebody writes the next message. It waits for their last to be acknowledged or given up, which fixes the order. */
  write(): void {
    const number = ++this.#written;
    const person = this.#people[Math.floor(this.#dice('person', number) * this.#people.length)];
    const { platform, conversation } = person;
    person.last = person.last.then(async () => {
      const message = { number, conversation, acknowledged: false };
      this.sent.push(message);
      const delivery = person.write(messageText(number, this.#dice('tool', number) < TOOL_SHARE));
      message.acknowledged = !delivery || (await this.#deliver(number, delivery, platform));
      if (delivery && message.acknowledged && this.#dice('lost ack', number) < this.#habits.lostAckShare) {
        this.#redeliveries.push(this.#redeliver(number, delivery, platform));
      }
    });
  }

  /** Resolves once no platform has anything left to deliver. */
  async delivered(): Promise<void> {
    await Promise.all(this.#people.map(({ last }) => last));
    await Promise.all(this.#redeliveries);
  }

  async #redeliver(number: number, delivery: Delivery, platform: Platform): Promise<void> {
    await sleep(this.#dice('redelivery', number) * 1000);
    if (await this.#deliver(number, delivery, platform, 1)) this.counts.redeliveries++;
  }

  async #deliver(number: number, delivery: Delivery, { retryWaitsMs }: Platform, firstRetry = 0): Promise<boolean> {
    const { gateways } = this.#stage;
    const first = Math.floor(this.#dice('gateway', number) * gateways.length);
    for (let retry = firstRetry; ; retry++) {
      const { url } = gateways[(first + retry) % gateways.length];
      if (url && (await delivery(url, retry).catch(() => false))) return true;
      if (retry >= retryWaitsMs.length) return false;
      this.counts.retries++;
      await sleep(retryWaitsMs[retry] * this.#habits.patience);
    }
  }
}
