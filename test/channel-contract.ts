import { type ContractSetup, channelContract } from 'switchboard/testing';
import { it } from 'vitest';

/** Registers the contract's checks as tests. An inapplicable one is no test at all. */
export function keepsChannelContract<S, ReplyTo>(setup: ContractSetup<S, ReplyTo>): void {
  for (const { name, run } of channelContract(setup)) {
    if (run) it.concurrent(name, run);
  }
}
