import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** A network between a gateway and the test's database, on which an answer can be held up or lost, or which can go down. */
export async function startDatabaseLink(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const traps = new Set<{ pattern: RegExp; sprung(answer: HeldAnswer): void }>();

  const sockets = new Set<Socket>();
  let isDown = false;

  const server = createServer((near) => {
    if (isDown) return void near.destroy();
    sockets.add(near);
    const far = connect(`${target.searchParams.get('host')}/.s.PGSQL.5432`);
    near.setNoDelay().on('data', (statement) => {
      const trap = [...traps].find(({ pattern }) => pattern.test(String(statement)));
      if (!trap) return;
      traps.delete(trap);
      far.unpipe(near);
      const release = () => void far.pipe(near);
      far.once('readable', () => trap.sprung({ release, lose: () => void near.destroy() }));
    });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on('error', () => {}).on('close', () => to.destroy());
      from.pipe(to);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  return {
    url: `postgres://${target.username}@127.0.0.1:${(server.address() as AddressInfo).port}${target.pathname}`,
    goDown() {
      isDown = true;
      for (const socket of sockets) socket.destroy();
    },
    comeBack() {
      isDown = false;
    },
    /** Resolves once the next statement whose text or values match has committed, and holds its answer back. */
    holdAnswerTo: (pattern: RegExp) => new Promise<HeldAnswer>((sprung) => traps.add({ pattern, sprung })),
  };
}

interface HeldAnswer {
  release(): void;
  /** Cuts the connection. */
  lose(): void;
}
