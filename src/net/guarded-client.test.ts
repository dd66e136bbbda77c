import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { startWeb } from '../../test/stand-ins/web.ts';
import { GuardedClient, type OutgoingRequest } from './guarded-client.ts';

function clientFor(...allowedHosts: string[]) {
  const client = new GuardedClient(() => allowedHosts);
  onTestFinished(() => client.close());
  return (url: string, more: Partial<OutgoingRequest> = {}) =>
    client.request({ method: 'GET', url, timeoutMs: 30_000, maxBytes: 1000, ...more });
}

/** Answers "/<status>?<address>" with that redirect, and anything else with "hello". */
const startRedirector = () =>
  startWeb(({ url }, response) => {
    const [, status, location] = /^\/(30\d)\?(.*)/.exec(url) ?? [];
    if (status) response.writeHead(Number(status), { location: location || url }).end();
    else response.end('hello');
  });

const PRIVATE = { code: 'private_address', hint: expect.stringContaining('network.allowed_hosts') };

test('a local address is refused, however it is written, unless its host is listed', async () => {
  const web = await startRedirector();
  for (const host of ['127.0.0.1', 'localhost', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]']) {
    await expect(clientFor()(`http://${host}:${web.port}`), host).rejects.toMatchObject(PRIVATE);
  }
  await expect(clientFor(web.host)(`http://localhost:${web.port}`)).rejects.toMatchObject(PRIVATE);
  expect(web.requests).toEqual([]);

  expect(String((await clientFor(web.host)(web.url)).body)).toBe('hello');
  expect(String((await clientFor('localhost')(`http://localhost:${web.port}`)).body)).toBe('hello');
});

test('a redirect is checked like the first address', async () => {
  const [listed, other] = await Promise.all([startRedirector(), startRedirector()]);
  const request = clientFor(listed.host);
  for (const to of [other.url, `http://localhost:${other.port}`]) {
    await expect(request(`${listed.url}/302?${to}`)).rejects.toMatchObject(PRIVATE);
  }
  await expect(request(`${listed.url}/302?data:,hello`)).rejects.toThrow('not an http or https address');
  await expect(request(`${listed.url}/302?`)).rejects.toThrow('more than 5 redirects');
  await expect(request(`http://ada:secret@${listed.host}`)).rejects.toThrow('has a password in it');
  expect(other.requests).toEqual([]);
});

test('headers and the body follow a redirect only within their origin', async () => {
  const [first, other] = await Promise.all([startRedirector(), startRedirector()]);
  const request = clientFor(first.host, other.host);
  const post = { method: 'POST', headers: { authorization: 'Bearer key', 'x-key': 'key' }, body: 'key' };

  await request(`${first.url}/307?/next`, post);
  expect(first.requests.at(-1)).toMatchObject({ url: '/next', ...post });
  await expect(request(`${first.url}/307?${other.url}`, post)).rejects.toThrow('redirected, with its body');
  await request(`${first.url}/303?${other.url}`, post);
  expect(other.requests).toMatchObject([{ method: 'GET', body: '' }]);
  expect(Object.values(other.requests[0].headers).join()).not.toContain('key');
});

test('an answer has limits of time and of size, counted after decompression', async () => {
  const web = await startWeb(({ url }, response) => {
    if (url === '/drip') response.write('a');
    if (url === '/full') response.end('a'.repeat(1000));
    if (url === '/packed') response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('a'.repeat(1001)));
  });
  const request = clientFor(web.host);
  expect((await request(`${web.url}/full`)).body).toHaveLength(1000);
  await expect(request(`${web.url}/packed`)).rejects.toMatchObject({ code: 'too_large' });
  for (const path of ['/silent', '/drip']) {
    await expect(request(web.url + path, { timeoutMs: 200 })).rejects.toMatchObject({
      code: 'timeout',
      retryable: true,
    });
  }
});
