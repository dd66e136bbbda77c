import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A service on loopback that repeats each request in its answer. */
export async function startService() {
  const requests: { url: string; body: string }[] = [];
  const server = createServer(async (request, response) => {
    const seen = { url: String(request.url), body: await text(request) };
    requests.push(seen);
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ stock: 7, ...seen }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, requests, network: { allowed_hosts: ['127.0.0.1'] } };
}
