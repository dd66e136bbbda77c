import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { SocketServer } from './socket-server.ts';

test('a socket is dropped once it has left two pings in a row unanswered, and not while it answers', async () => {
  const server = createServer((request) => sockets.accept(request, { open: () => ({ message() {} }) }));
  const sockets = new SocketServer(server, console.error, 50);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const socket = new WebSocket(`ws://127.0.0.1:${(server.address() as AddressInfo).port}`, { autoPong: false });
  let pings = 0;
  socket.on('ping', () => ++pings <= 3 && socket.pong());
  const [code] = await once(socket, 'close');
  expect(code).toBe(1006);
  expect(pings).toBeGreaterThanOrEqual(3 + 2);
});
