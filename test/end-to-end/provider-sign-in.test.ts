import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { SecretMask } from '../../src/log/secret-mask.ts';
import { createDeployment } from '../deployment.ts';
import { createScene } from '../scene.ts';
import { type ModelPlugin, startModels } from '../stand-ins/models.ts';
import { startOAuth } from '../stand-ins/oauth.ts';

const env = { SWITCHBOARD_ENCRYPTION_KEY: 'one key for every process of the test' };

/** A provider whose signed-in requests go to a server of their own, `plan`. */
async function createSignInScene(plugin: ModelPlugin, { withKey = true, settings = {} } = {}) {
  const [scene, oauth, plan] = await Promise.all([
    createScene({ plugin, respond: () => 'By key.', mandy: { apology: 'Sorry.' } }),
    startOAuth(),
    startModels(() => 'By OAuth.'),
  ]);
  onTestFinished(() => plan.close());
  plan.accessTokens = oauth.accessTokens;
  const { api_key, ...keyless } = scene.models.provider(plugin);
  const setOAuth = (more: object) => {
    const own = { ...oauth.settings, base_url: plan.provider(plugin).base_url, ...settings, ...more };
    scene.configure({
      ...scene.config,
      providers: { vendor: { ...keyless, ...(withKey && { api_key }), oauth: own } },
    });
  };
  setOAuth({});

  const begin = async ({ api }) => (await api('/providers/vendor/login', { method: 'POST' })).json();
  const paste = async ({ api }, url: string) => {
    const response = await api('/providers/vendor/login/complete', { body: { url } });
    return { status: response.status, ...(await response.json()) };
  };
  const signIn = async (gateway) => paste(gateway, await oauth.consent((await begin(gateway)).url));
  return { ...scene, oauth, plan, setOAuth, begin, paste, signIn };
}

test('an admin signs in through a gateway process, a worker answers as that account, and no token is in clear', async () => {
  const scene = await createSignInScene('openai', { settings: { headers: { 'X-Team': 'help desk' } } });
  const { oauth, plan, models, sql } = scene;
  const mask = new SecretMask();
  const gateway = await scene.start({ role: 'gateway', env });
  await scene.start({ role: 'worker', env, mask });
  expect((await gateway.say('hi')).reply).toBe('By key.');

  const { url } = await scene.begin(gateway);
  expect(Object.fromEntries(new URL(url).searchParams)).toMatchObject({
    client_id: 'our-own-client',
    redirect_uri: 'http://localhost:1455/auth/callback',
    scope: 'openid profile email offline_access',
    code_challenge_method: 'S256',
  });
  const answer = await scene.paste(gateway, await oauth.consent(url));
  expect(answer).toMatchObject({ status: 200, signed_in: true, account: 'account-7', has_api_key: true });
  expect((await gateway.say('hi')).reply).toBe('By OAuth.');
  expect(plan.requests[0].headers).toMatchObject({ 'chatgpt-account-id': 'account-7', 'x-team': 'help desk' });
  expect(models.requests[0].headers).not.toHaveProperty('x-team');

  const waiting = new URL((await scene.begin(gateway)).url).searchParams.get('state');
  const tables = await sql(`select tablename from pg_tables where schemaname = current_schema()`);
  const rows = await Promise.all(tables.map(({ tablename }) => sql(`select t::text from "${tablename}" t`)));
  const visible = JSON.stringify([rows, answer, await gateway.get('/providers')]);
  expect(visible).toContain('By OAuth.');
  for (const secret of [...oauth.issued, String(waiting), String(oauth.grants[0].code_verifier)]) {
    expect(visible).not.toContain(secret);
    expect(visible).not.toContain(Buffer.from(secret).toString('hex'));
  }
  expect(mask.apply(oauth.issued.slice(0, 2).join(' '))).toBe('[secret] [secret]');
  expect(await sql('select from secrets')).toEqual([]);

  expect((await fetch(`${gateway.url}/api/v1/providers/vendor/logout`, { method: 'POST' })).status).toBe(401);
  await gateway.api('/providers/vendor/logout', { method: 'POST' });
  expect((await gateway.say('hi')).reply).toBe('By key.');
  expect((await gateway.get('/usage')).failed_calls).toBe(0);
});

test('a wrong state, a refusal, a late paste and a second paste each say what to do', async () => {
  const { start, begin, paste, oauth, sql } = await createSignInScene('openai');
  const gateway = await start();
  const refusal = async (url: string) => {
    const { status, error } = await paste(gateway, url);
    return `${status} ${error?.message}`;
  };
  const { url, expires_at } = await begin(gateway);
  expect(Math.round((Date.parse(expires_at) - Date.now()) / 300_000)).toBe(3);
  const ended = await oauth.consent(url);
  expect(await refusal(ended.replace('state=', 'state=x'))).toMatch(/^400 The state .* Begin the sign-in again/);
  expect(await refusal(url)).toMatch(/^400 That is not the address/);
  expect(await refusal('http://localhost:1455/?error=access_denied')).toMatch(/^400 .* refused: access_denied/);
  expect(await refusal('x'.repeat(20_000))).toMatch(/^413/);
  expect(oauth.grants).toEqual([]);

  const twice = await Promise.all([paste(gateway, ` "${ended}"\r\n`), paste(gateway, `<${ended}>`)]);
  expect([twice.map(({ status }) => status).sort(), oauth.grants.length]).toEqual([[200, 400], 1]);

  const late = await oauth.consent((await begin(gateway)).url);
  await sql(`update pending_sign_ins set expires_at = expires_at - interval '15 minutes'`);
  expect(await refusal(late)).toMatch(/^400 That sign-in has expired/);
  oauth.failWith = 500;
  expect(await refusal(await oauth.consent((await begin(gateway)).url))).toMatch(/^400 The OAuth server .* 500/);
  expect((await gateway.get('/providers/vendor')).signed_in).toBe(true);
  expect((await gateway.get('/providers/vendr')).error.message).toContain('Did you mean "vendor"');
});

test('two gateways that find a token expired at once renew it once, and keep the rotated refresh token', async () => {
  const { start, signIn, oauth, plan, sql, databaseUrl } = await createSignInScene('anthropic', {
    withKey: false,
  });
  const gateways = await Promise.all([start({ env }), start({ env })]);
  oauth.lifeSeconds = 0.001;
  await signIn(gateways[0]);
  oauth.lifeSeconds = 3600;

  // Holding the row keeps either from renewing until both want to.
  const holder = new pg.Client({ connectionString: databaseUrl });
  await holder.connect();
  await holder.query('begin; select from provider_tokens for update');
  const answers = [];
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock' and query like '%provider_tokens%'`;
  const askAndCount = () => {
    const conversation = `c${answers.length}`;
    answers.push(gateways[answers.length % 2].say('hi', { conversation }));
    return sql(waiting);
  };
  await expect.poll(askAndCount, { interval: 200 }).toHaveLength(2);
  await holder.end();
  expect(new Set((await Promise.all(answers)).map(({ reply }) => reply))).toEqual(new Set(['By OAuth.']));
  expect(oauth.grants.map(({ grant_type }) => grant_type)).toEqual(['authorization_code', 'refresh_token']);

  oauth.accessTokens.clear();
  expect([(await gateways[1].say('revoked early')).reply, oauth.grants.length]).toEqual(['By OAuth.', 3]);
  expect(plan.requests[0].headers).not.toHaveProperty('x-api-key');
  const logs = JSON.stringify(gateways.map(({ output }) => output));
  expect(oauth.issued.filter((token) => logs.includes(token))).toEqual([]);
});

test('the API key takes over from a broken stream, a failed renewal, a lapsed sign-in and a used-up quota', async () => {
  const { start, signIn, oauth, plan } = await createSignInScene('anthropic');
  const gateway = await start();
  const { api, say, get } = gateway;
  await signIn(gateway);

  plan.respond = () => ({ text: 'Half an ans', breakStream: true });
  const streamed = await api('/assistants/mandy/messages', {
    body: { text: 'hi' },
    headers: { accept: 'text/event-stream' },
  });
  const events = await streamed.text();
  expect(events.split('event: reset').at(-1)).not.toContain('Half');
  expect(events).toContain('"reply":"By key."');

  plan.respond = () => 'By OAuth.';
  oauth.accessTokens.clear();
  oauth.failWith = 503;
  expect((await say('hi')).reply).toBe('By key.');
  oauth.failWith = undefined;
  expect((await say('hi')).reply).toBe('By OAuth.');

  oauth.accessTokens.clear();
  oauth.refreshTokens.clear();
  expect((await say('hi')).reply).toBe('By key.');
  expect(await get('/providers/vendor')).toMatchObject({
    signed_in: false,
    detail: expect.stringContaining('invalid_grant: [secret] is not known'),
  });
  await signIn(gateway);
  expect((await say('hi')).reply).toBe('By OAuth.');

  plan.respond = () => ({ error: { status: 429, message: 'The usage limit has been reached' } });
  const asked = plan.requests.length;
  expect([(await say('hi')).reply, (await say('hi')).reply]).toEqual(['By key.', 'By key.']);
  expect(plan.requests).toHaveLength(asked + 1);
});

test('the commands sign in and out with no gateway running, and tokens stay with the client that got them', async () => {
  const { cli, spawn, start, oauth, setOAuth, sql } = await createSignInScene('anthropic', { withKey: false });
  const login = spawn(['providers', 'login', 'vendor']);
  const [page] = await login.prints(/http:\S+(?=\n)/);
  login.child.stdin.write(`${await oauth.consent(page)}\r\n`);
  expect(await login.exited).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('vendor: signed in as ann@example.com.'),
  });
  const state = new URL(page).searchParams.get('state');
  expect(oauth.grants).toMatchObject([
    { state, code_verifier: state, format: 'application/json', redirect_uri: 'http://localhost:53692/callback' },
  ]);
  expect((await cli(['providers', 'list'])).stdout).toMatch(/vendor +anthropic +false +true +ann@example.com/);

  setOAuth({ client_id: 'another' });
  expect((await cli(['providers', 'status'])).stdout).toMatch(/not signed in \(.* another client_id/);
  expect((await (await start()).say('hi')).reply).toBe('Sorry.');
  expect((await sql('select error from model_calls'))[0].error).toContain('switchboard providers login vendor');

  const [later] = /http:\S+/.exec((await cli(['providers', 'login', 'vendor'])).stdout) ?? [];
  const finished = await cli(['providers', 'login', 'vendor', '--url', await oauth.consent(String(later))]);
  expect(finished.stdout).toContain('signed in as');
  expect((await cli(['providers', 'logout', 'vendor'])).stdout).toBe('vendor: not signed in.\n');
  expect(await sql('select from provider_tokens')).toEqual([]);
});

test('settings with no client id, no endpoints or no credentials at all are refused', async () => {
  const base_url = 'http://127.0.0.1:1';
  const { cli } = await createDeployment({
    providers: {
      a: { plugin: 'anthropic', base_url, oauth: { client_id: '' } },
      b: { plugin: 'openai_compatible', base_url, oauth: { client_id: 'ours' } },
      c: { plugin: 'openai', base_url },
    },
    models: { main: 'b:any' },
    assistants: { mandy: {} },
  });
  const { code, stderr } = await cli(['check']);
  expect(code).toBe(2);
  for (const key of ['client_id', 'token_url', 'api_key']) expect(stderr).toContain(key);
});

test('a rotated refresh token outlives a failure to store it', async () => {
  const { start, signIn, oauth, sql } = await createSignInScene('openai');
  const gateway = await start();
  await signIn(gateway);
  oauth.accessTokens.clear();
  await sql('alter table provider_tokens add constraint refuse_writes check (false) not valid');
  expect((await gateway.say('hi')).reply).toBe('By key.');
  await sql('alter table provider_tokens drop constraint refuse_writes');
  expect([(await gateway.say('hi')).reply, oauth.grants.length]).toEqual(['By OAuth.', 2]);
});
