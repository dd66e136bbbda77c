import type { Dice } from './dice.ts';
import type { FaultKind } from './faults.ts';

interface Plan {
  dice: Dice;
  rounds: number;
  /** Each round has every kind of fault, at moments that the seed picks. */
  roundMs: number;
  onStrike(name: string): void;
  signal: AbortSignal;
}

/** Lets the faults loose. */
export function startStorm(kinds: FaultKind[], { dice, rounds, roundMs, onStrike, signal }: Plan) {
  const strikes = Object.fromEntries(kinds.map(({ name }) => [name, 0]));
  const lastOn = new Map<string | undefined, Promise<void>>();
  /** Those that have struck and are not over. The rest may wait for ever for something to strike. */
  const raging = new Set<Promise<void>>();
  const errors: unknown[] = [];

  function unleash(kind: FaultKind, luck: number): void {
    if (signal.aborted) return;
    const struck = () => {
      strikes[kind.name]++;
      raging.add(over);
      onStrike(kind.name);
    };
    const over = (lastOn.get(kind.target) ?? Promise.resolve())
      .then(() => (signal.aborted ? undefined : kind.strike(struck, luck)))
      .catch((error) => void errors.push(error));
    if (kind.target) lastOn.set(kind.target, over);
  }

  function beginRound(round: number): void {
    for (const kind of kinds) {
      for (let index = 0; index < (rounds === 1 ? 1 : (kind.times ?? 1)); index++) {
        const [moment, luck] = ['moment', 'luck'].map((what) => dice(what, kind.name, round, index));
        setTimeout(() => unleash(kind, luck), moment * roundMs).unref();
      }
    }
  }
  const serversBack = () => Promise.all([lastOn.get('postgres'), lastOn.get('redis')]);

  return {
    strikes,
    beginRound,
    serversBack,
    /** The kinds that have not struck yet. */
    missing: () => Object.keys(strikes).filter((name) => strikes[name] === 0),
    /** Resolves once the servers are back and no worker is frozen. */
    async over(): Promise<unknown[]> {
      await Promise.all([serversBack(), ...raging]);
      return errors;
    },
  };
}
