import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE_MS } from '../../src/store/leases.ts';
import type { Member } from './member.ts';
import { MODEL_FAULTS } from './model.ts';
import { SEND_FAULTS } from './platforms.ts';
import type { Stage } from './stage.ts';

export interface FaultKind {
  name: string;
  /** Faults with the same target take turns. */
  target?: string;
  /** How often it strikes in each round. Left out: once. */
  times?: number;
  /** Calls `struck` once the fault is known to have bitten, and resolves when it is over. `luck` is from 0 up to 1. */
  strike(struck: () => void, luck: number): Promise<void>;
}

const outageMs = (luck: number) => 200 + luck * 1000;

/** Every kind of fault. `thaws` gathers the times at which frozen workers woke. */
export const faultKinds = (stage: Stage, thaws: number[]): FaultKind[] => [
  ...processFaults(stage, thaws),
  ...serverFaults(stage),
  ...stage.platforms.flatMap(({ channel, spoilSend }) =>
    SEND_FAULTS.map(
      (how): FaultKind => ({
        name: `${channel} ${how}`,
        times: 2,
        strike: (struck) => spoilSend(how).then(struck),
      }),
    ),
  ),
  ...MODEL_FAULTS.map(
    (how): FaultKind => ({
      name: `model ${how}`,
      times: 2,
      strike: (struck) => stage.model.spoilCall(how).then(struck),
    }),
  ),
];

function processFaults({ workers, till, listener }: Stage, thaws: number[]): FaultKind[] {
  const frozen = new Set<Member>();

  /** A worker that surely holds a lease: its tool call has just taken effect. Its other turns are wherever they are. */
  async function busyWorker(): Promise<Member> {
    const pid = await till.nextCaller();
    return workers.find((worker) => worker.pid === pid && worker.url && !frozen.has(worker)) ?? busyWorker();
  }

  return [
    {
      name: 'worker killed in a tool call',
      strike: async (struck) => (await busyWorker()).kill().then(struck),
    },
    {
      name: 'worker frozen past its lease',
      target: 'freezer',
      async strike(struck, luck) {
        const worker = await busyWorker();
        frozen.add(worker);
        const thawed = worker.freeze(LEASE_MS + 1500 + luck * 1000);
        struck();
        if (!(await thawed)) throw new Error(`${worker.name} ended while it was frozen`);
        thaws.push(Date.now());
        frozen.delete(worker);
        // The run must not end before the worker has had time to do harm.
        await sleep(1000);
      },
    },
    {
      name: "gateway killed, holding Discord's connection",
      target: 'gateways',
      strike: async (struck) => (await listener()).kill().then(struck),
    },
  ];
}

function serverFaults({ postgres, redis }: Stage): FaultKind[] {
  return [
    {
      name: 'Postgres restarted',
      target: 'postgres',
      async strike(struck, luck) {
        await postgres.stop();
        await sleep(outageMs(luck));
        await postgres.start().then(struck);
      },
    },
    {
      name: 'Postgres crashed',
      target: 'postgres',
      async strike(struck, luck) {
        const before = postgres.recoveries();
        await postgres.crash();
        await sleep(outageMs(luck));
        await postgres.start();
        if (postgres.recoveries() > before) struck();
      },
    },
    {
      name: "Postgres's connections cut",
      target: 'postgres',
      async strike(struck) {
        const cut = await postgres.sql(`select pg_terminate_backend(pid) from pg_stat_activity
          where backend_type = 'client backend' and pid <> pg_backend_pid()`);
        if (cut.length > 0) struck();
        else await sleep(200).then(() => this.strike(struck, 0));
      },
    },
    {
      name: 'Redis wiped and restarted',
      target: 'redis',
      async strike(struck, luck) {
        await redis.kill();
        await sleep(2 * outageMs(luck));
        await redis.start().then(struck);
      },
    },
  ];
}
