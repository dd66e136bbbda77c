import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { limitedApp } from './limited-app.ts';

const HEAD = 'POST / HTTP/1.1\r\nhost: here\r\nconnection: close\r\ncontent-type: text/plain\r\ncontent-length: 5\r\n';

/** Gives a way to open a connection to it. */
async function serve(limits: Parameters<typeof limitedApp>[0]) {
  const app = limitedApp(limits).post('/', async () => 'Taken');
  const { port } = new URL(await app.listen({ host: '127.0.0.1', port: 0 }));
  onTestFinished(() => app.close());
  return async () => {
    const socket = connect(Number(port), '127.0.0.1');
    onTestFinished(() => void socket.destroy());
    await once(socket, 'connect');
    return socket;
  };
}

test('a request whose headers or body never end gets 408', async () => {
  const open = await serve({ connections: 10, requestMs: 240 });
  const answers = [HEAD, `${HEAD}\r\nab`].map(async (begun) => {
    const socket = await open();
    socket.write(begun);
    return (await text(socket)).slice(0, 12);
  });
  expect(await Promise.all(answers)).toEqual(['HTTP/1.1 408', 'HTTP/1.1 408']);
});

test('a connection past the limit is closed, and the one before it is still served', async () => {
  const open = await serve({ connections: 1, requestMs: 120_000 });
  const first = await open();
  expect(await text(await open())).toBe('');
  first.write(`${HEAD}\r\nabcde`);
  expect(await text(first)).toMatch(/^HTTP\/1.1 200 .*Taken$/s);
});
