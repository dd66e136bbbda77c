import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { Rush } from './rush.ts';

test('a rush is on while connections queue at a server, and not for those that come one by one', async () => {
  const rush = new Rush();
  const seen: boolean[] = [];
  const server = createServer((socket) => {
    rush.noteConnection();
    seen.push(rush.isOn);
    socket.end();
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const visit = () => once(connect(server.address().port, '127.0.0.1').resume(), 'close');

  for (let count = 0; count < 5; count++) await visit();
  expect(seen.splice(0)).not.toContain(true);
  await Promise.all(Array.from({ length: 20 }, visit));
  expect(seen.at(-1)).toBe(true);
  await expect.poll(() => rush.isOn).toBe(false);
});
