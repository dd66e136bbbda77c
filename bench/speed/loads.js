// The loads that several measurements share.
let users = 0;
export const newUser = () => `BENCH${++users}`;

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}
export const median = (values) => percentile(values, 0.5);

/** The milliseconds of each turn, one turn at a time. */
export async function oneByOne(world, { url }, turns, userFor) {
  const durations = [];
  for (let turn = 0; turn < turns; turn++) durations.push(await world.turn(url, userFor(turn)));
  return durations;
}

/** Turns a second, in conversations that each write again as soon as they are answered. */
export async function together(world, { url }, { conversations, turns }) {
  const startedAt = performance.now();
  let left = turns;
  await Promise.all(
    times(conversations, newUser).map(async (user) => {
      while (left-- > 0) await world.turn(url, user);
    }),
  );
  return (turns * 1000) / (performance.now() - startedAt);
}
