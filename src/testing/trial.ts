import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Channel, ChannelHealth } from '../sdk/channel.ts';
import type { ChannelHost } from './channel-host.ts';
import type { PlatformDriver } from './driver.ts';

const POLL_MS = 10;
/** A longer gap between two looks means that the whole process stood still, which is not the channel's fault. */
const STALL_MS = 100;

export interface Check {
  name: string;
  run<S, ReplyTo>(trial: Trial<S, ReplyTo>): Promise<void>;
}

/** One check's own host and platform, and the steps that checks share. */
export class Trial<S, ReplyTo> {
  readonly host: ChannelHost<S, ReplyTo>;
  readonly driver: PlatformDriver<S>;
  readonly #patienceMs: number;

  constructor(host: ChannelHost<S, ReplyTo>, driver: PlatformDriver<S>, patienceMs: number) {
    this.host = host;
    this.driver = driver;
    this.#patienceMs = patienceMs;
  }

  async until(holds: () => boolean | Promise<boolean>, otherwise: string): Promise<void> {
    for (let waitedMs = 0, lookedAt = performance.now(); !(await holds()); ) {
      assert.ok(waitedMs < this.#patienceMs, [otherwise, ...this.host.logs.slice(-5)].join('\n'));
      await sleep(POLL_MS);
      waitedMs += Math.min(performance.now() - lookedAt, STALL_MS);
      lookedAt = performance.now();
    }
  }

  untilHealth(channel: Channel<ReplyTo>, status: ChannelHealth['status'], when: string): Promise<void> {
    return this.until(() => channel.health().status === status, `Its health is not "${status}" ${when}`);
  }

  /** A new channel that listens. */
  async start(): Promise<Channel<ReplyTo>> {
    const channel = await this.host.create(this.driver.settings);
    await channel.start?.();
    await this.untilHealth(channel, 'up', 'after start()');
    return channel;
  }

  /** A channel may add to a message's text, as email adds the subject. */
  stored(words: string) {
    return this.host.inbox.stored.filter(({ text }) => text.includes(words));
  }

  untilOffered(words: string): Promise<void> {
    const isOffered = () => this.host.inbox.received.some(({ text }) => text.includes(words));
    return this.until(isOffered, `"${words}" was never passed to receive()`);
  }

  untilStored(words: string): Promise<void> {
    return this.until(() => this.stored(words).length > 0, `"${words}" was never stored`);
  }

  /** A person writes, and their message is stored. Resolves to where its answer goes. */
  async hear(words: string): Promise<ReplyTo> {
    await this.driver.write(words, 'person');
    await this.untilStored(words);
    const [message] = this.stored(words);
    assert.ok(message);
    return message.replyTo;
  }
}

export function needed<T>(member: T | undefined, name: string): T {
  assert.ok(member !== undefined, `The driver has no ${name}. Add it, or declare this check inapplicable.`);
  return member;
}
