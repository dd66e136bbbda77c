import { once } from 'node:events';
import { createServer } from 'node:http';
import { text as readText } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** A loopback server that keeps what it is sent, and answers with the statuses that a test lines up. */
export async function startReceiver() {
  const receiver = { url: '', received: [], headers: [], statuses: [] };
  const server = createServer(async (request, response) => {
    const [body, status = 200] = [await readText(request), receiver.statuses.shift()];
    if (status === 200) receiver.received.push(body ? JSON.parse(body) : request.url);
    if (status === 200) receiver.headers.push(request.headers);
    response.writeHead(status).end('7');
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}/` });
}
