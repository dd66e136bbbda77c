import assert from 'node:assert/strict';
import type { Channel, ChannelContext } from '../sdk/channel.ts';
import { type HostOptions, hostChannel } from './channel-host.ts';
import type { PlatformDriver } from './driver.ts';
import { HEALTH_CHECKS } from './health-checks.ts';
import { INBOUND_CHECKS } from './inbound-checks.ts';
import { OUTBOUND_CHECKS } from './outbound-checks.ts';
import { type Check, Trial } from './trial.ts';

const CHECKS = { ...INBOUND_CHECKS, ...OUTBOUND_CHECKS, ...HEALTH_CHECKS };

export type CheckId = keyof typeof CHECKS;

export interface ContractSetup<S, ReplyTo> extends HostOptions {
  /** The default export of `channel.ts`. */
  channel(context: ChannelContext<S, ReplyTo>): Channel<ReplyTo>;
  /** Starts a fresh stand-in for one check. The channel's routes are served under `webhookUrl`. */
  platform(webhookUrl: string): Promise<PlatformDriver<S>>;
  /** The checks that this platform cannot have, each with the reason. */
  inapplicable?: Partial<Record<CheckId, string>>;
  /** How long to wait for something that should happen. 30,000 when left out. */
  patienceMs?: number;
}

export interface ContractCheck {
  id: string;
  /** A sentence about the channel. That of an inapplicable check ends with the reason. */
  name: string;
  /** Rejects if the channel breaks the contract. An inapplicable check has none, so it cannot pass. */
  run?(): Promise<void>;
}

/** What every channel must do, as checks for any test runner. They share nothing, so they may run at the same time. */
export function channelContract<S, ReplyTo>(setup: ContractSetup<S, ReplyTo>): ContractCheck[] {
  const reasons = new Map(Object.entries(setup.inapplicable ?? {}));
  for (const [id, reason] of reasons) {
    assert.ok(id in CHECKS, `There is no check "${id}". The checks are: ${Object.keys(CHECKS).join(', ')}`);
    assert.ok(reason?.trim(), `Give the reason why the check "${id}" is inapplicable`);
  }

  async function run(check: Check): Promise<void> {
    const host = await hostChannel(setup.channel, setup);
    let driver: PlatformDriver<S> | undefined;
    try {
      driver = await setup.platform(host.webhookUrl);
      await check.run(new Trial(host, driver, setup.patienceMs ?? 30_000));
    } finally {
      await host.close().finally(() => driver?.close());
    }
  }

  return Object.entries(CHECKS).map(([id, check]) =>
    reasons.has(id)
      ? { id, name: `${check.name} (inapplicable: ${reasons.get(id)})` }
      : { id, name: check.name, run: () => run(check) },
  );
}
