import { createHash } from 'node:crypto';

/** A number from 0 up to 1. It depends on the seed and the question alone, not on the order in which things happen. */
export type Dice = (...question: (string | number)[]) => number;

export const diceOf =
  (seed: number): Dice =>
  (...question) =>
    createHash('sha1').update(`${seed} ${question}`).digest().readUInt32BE() / 2 ** 32;
