import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

/** The service behind the tool `charge`. It is not idempotent, and it counts every run. */
export async function startTill() {
  const runs: number[] = [];
  const ambushes: ((workerPid: number) => void)[] = [];
  const server = createServer((request, response) => {
    const [, number, pid] = String(request.url).split('/').map(Number);
    runs.push(number);
    ambushes.shift()?.(pid);
    setTimeout(() => response.end('Charged'), 50);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  return {
    runs,
    plugin: {
      'manifest.js': `export default { name: 'till', type: 'tool' };`,
      'tools.js': `export default () => ({ tools: [{
        name: 'charge',
        description: 'Takes a payment.',
        inputSchema: { type: 'object', properties: { number: { type: 'integer' } } },
        run: async ({ number }) => (await fetch('http://127.0.0.1:${port}/' + number + '/' + process.pid)).text(),
      }] });`,
    },
    /** Resolves to the process that makes the next run, once that has taken effect and before it is answered. */
    nextCaller: () => new Promise<number>((caught) => ambushes.push(caught)),
    close: () => server.close().closeAllConnections(),
  };
}

export type Till = Awaited<ReturnType<typeof startTill>>;
