import { once } from 'node:events';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { accessibilityFaults, openConsole } from '../browser.ts';
import { ADMIN_TOKEN, createDeployment } from '../deployment.ts';
import { BIN, launch, needs } from '../processes.ts';

const config = { assistants: { mandy: { name: 'Mandy' } } };

test('an admin signs in with the token, keeps the link that they followed, and signs out', async (context) => {
  const gateway = await (await createDeployment(config)).start();
  const page = await openConsole(context, gateway, '/no/such/page', { signedIn: false });

  await page.getByLabel('Admin token').fill('a guess');
  await page.keyboard.press('Enter');
  await page.getByRole('alert').getByText('That is not the admin token').waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);

  await page.getByLabel('Admin token').fill(ADMIN_TOKEN);
  await page.keyboard.press('Enter');
  await page.getByText('There is no such page').waitFor();
  const [cookie] = await page.context().cookies();
  expect(cookie).toMatchObject({ httpOnly: true, sameSite: 'Lax' });

  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByLabel('Admin token').waitFor();
  const headers = { cookie: `${cookie.name}=${cookie.value}` };
  expect((await fetch(`${gateway.url}/api/v1/me`, { headers })).status).toBe(401);
});

test('only a terminal is given the sign-in link, which works once', async (context) => {
  needs(context, 'script', 'bsdutils');
  const deployment = await createDeployment(config);
  const command = `exec '${process.execPath}' '${BIN}' start --config '${deployment.configFile}'`;
  const terminal = launch('script', ['--quiet', '--command', command, '/dev/null']);
  const piped = deployment.spawn(['start']);
  const [, url, fragment, code] = await terminal.prints(/(http:\S+)(\/#code=(\S+))\s/);
  await piped.prints(/The console is at http:\S+\/\n/);
  expect(piped.output.stdout + piped.output.stderr).not.toContain('code=');

  const asCookie = await fetch(`${url}/api/v1/me`, { headers: { cookie: `switchboard_session=${code}` } });
  expect(asCookie.status).toBe(401);
  const page = await openConsole(context, { url }, fragment, { signedIn: false });
  await page.getByRole('heading', { name: 'Overview' }).waitFor();
  expect(page.url()).toBe(`${url}/`);

  const second = await openConsole(context, { url }, fragment, { signedIn: false });
  await second.getByText('This sign-in link has been used').waitFor();
  await second.getByLabel('Admin token').waitFor();
  terminal.child.stdin.write('\x03');
  await terminal.exited;
});

/** A proxy that serves a gateway under /bots/, and nothing outside it. Gives its own origin. */
async function startProxy(gatewayUrl: () => string): Promise<string> {
  const proxy = createServer((asked, answer) => {
    const { url = '', method, headers } = asked;
    if (!url.startsWith('/bots/')) return void answer.writeHead(404).end();
    const passed = request(gatewayUrl() + url.slice('/bots'.length), { method, headers }, (response) =>
      response.pipe(answer.writeHead(Number(response.statusCode), response.headers)),
    );
    asked.pipe(passed).on('error', () => answer.destroy());
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`;
}

test('under the path of a proxy, a plugin signs an admin in or says why not, and links lead on', async (context) => {
  const files = {
    'plugins/sso/manifest.js': `export default { name: 'sso', type: 'authentication' };`,
    'plugins/sso/plugin.js': `import { SwitchboardError } from 'switchboard/sdk';
      let tries = 0;
      export default () => ({
        begin: async ({ callbackUrl, state }) => ({ redirectUrl: callbackUrl + '?state=' + state }),
        async complete() {
          if (tries++ === 0) throw new SwitchboardError('unauthorized', 'Eve is not an admin');
          return { id: 'ann', name: 'Ann Lee' };
        },
      });`,
  };
  const url = await startProxy(() => gateway.url);
  const server = { public_url: `${url}/bots` };
  const gateway = await (await createDeployment({ ...config, server, plugins: { sso: {} } }, files)).start();
  const page = await openConsole(context, { url }, '/bots/assistants/mandy', { signedIn: false });
  await page.getByRole('link', { name: 'Sign in with sso' }).click();
  await page.getByText('Eve is not an admin').waitFor();
  await page.getByRole('link', { name: 'Sign in with sso' }).click();
  await page.getByText('Ann Lee').waitFor();

  await page.getByRole('navigation').getByRole('link', { name: 'Assistants' }).click();
  await page.getByRole('link', { name: 'Mandy' }).click();
  await page.getByLabel('Instructions').fill('Unsaved');
  await page.getByRole('link', { name: 'Inbox' }).click();
  await page.getByRole('button', { name: 'Discard changes' }).click();
  await page.getByRole('tab', { name: 'Set aside' }).click();
  await page.waitForURL('/bots/inbox?tab=set-aside');

  await page.context().clearCookies();
  await page.getByLabel('Admin token').waitFor();
});

test('wrong tokens are limited without shutting an admin out, and a new token ends its sessions', async () => {
  const deployment = await createDeployment(config);
  const { url, api, stop } = await deployment.start();
  const signIn = (token: string, more: object = { 'x-requested-with': 'test' }) =>
    fetch(`${url}/auth/session`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...more },
      body: JSON.stringify({ token }),
    });
  expect((await signIn(ADMIN_TOKEN, {})).status).toBe(403);

  const guess = async () => (await api('/me', { headers: { authorization: 'Bearer wrong' } })).status;
  await expect.poll(guess).toBe(429);
  const admitted = await signIn(ADMIN_TOKEN);
  expect([(await signIn('wrong')).status, admitted.status, (await api('/me')).status]).toEqual([429, 204, 200]);

  const headers = { cookie: admitted.headers.getSetCookie()[0].split(';')[0] };
  const statusAt = async (at: string) => (await fetch(`${at}/api/v1/me`, { headers })).status;
  await stop();
  expect(await statusAt((await deployment.start()).url)).toBe(200);
  deployment.configure({ ...config, server: { admin_token: 'another-token-0123456789' } });
  expect(await statusAt((await deployment.start()).url)).toBe(401);
});
