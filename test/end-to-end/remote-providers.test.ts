import { expect, onTestFinished, test } from 'vitest';
import { connectProvider } from '../../src/sdk/index.ts';
import { KEY_VARIABLE } from '../../src/store/credentials/secrets.ts';
import { ADMIN_TOKEN, createDeployment } from '../deployment.ts';
import { freePort, gate } from '../processes.ts';
import { type Answering, completion, doorOf, PROVIDER_TOKEN, rawProvider, textChunk } from '../remote-provider.ts';
import { createScene } from '../scene.ts';

const PIXEL = 'R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==';
const SPLIT = { [KEY_VARIABLE]: 'a-key-for-every-process-0123456789abcdef' };
const OTHER_TOKEN = 'another-token-0123456789';

const configWith = (settings: object = {}, more: object = {}) => ({
  providers: {
    'my-llm': { plugin: 'remote', token: PROVIDER_TOKEN, ...settings },
    spare: { plugin: 'remote', token: OTHER_TOKEN, connect_seconds: 0 },
  },
  models: { main: ['my-llm:small', 'spare:any'] },
  assistants: { mandy: {} },
  ...more,
});
const says =
  (text: string): Answering =>
  (_, answer) =>
    answer('reply', { response: completion(text) });
const connectSpare = (url: string) =>
  rawProvider(doorOf(url, 'spare'), { providerId: 'spare' }, says('The spare.'), OTHER_TOKEN);

test('a provider that speaks the protocol raw is waited for, sent its settings, and used as it describes itself', async () => {
  const settings = { api_key: 'key-123456', settings: { heat: '0.5' }, secrets: { pin: 'pin-123456' } };
  const { start, sql } = await createDeployment(configWith(settings));
  const gateway = await start();
  const first = gateway.say('Hello');
  await expect.poll(() => sql('select from turns')).toHaveLength(1);

  const small = { id: 'small', contextWindow: 20_000, maxOutputTokens: 777, prices: { input: 2, output: 10 } };
  const configFields = [
    { key: 'heat', type: 'number' },
    { key: 'pin', type: 'password', required: true },
  ];
  const provider = await rawProvider(doorOf(gateway.url), { models: [small], configFields }, (_, answer) => {
    answer('chunk', { chunk: textChunk('Hi ') });
    answer('chunk', { chunk: { ...textChunk('there.'), usage: { prompt_tokens: 1000, completion_tokens: 100 } } });
    answer('reply', { response: completion('Hi there.') });
  });
  expect((await first).reply).toBe('Hi there.');
  expect(provider.frames).toMatchObject([
    { type: 'registered', problems: [] },
    {
      type: 'stream',
      options: {
        model: 'small',
        max_tokens: 777,
        providerConfig: { apiKey: 'key-123456', heat: 0.5, pin: 'pin-123456' },
      },
    },
  ]);
  expect((await gateway.get('/usage')).total_usd).toBeCloseTo(0.003, 6);

  provider.send({ type: 'register', manifest: { providerId: 'MY_LLM', name: 'Mine', configFields, capabilities: [] } });
  await expect.poll(() => provider.ofType('registered')).toHaveLength(2);
  await gateway.say('Again');
  expect(provider.frames.at(-1).type).toBe('completion');

  await connectSpare(gateway.url);
  provider.send({ type: 'unregister', providerId: 'my-llm' });
  provider.send({ type: 'ping' });
  await expect.poll(() => provider.frames.slice(-2)).toEqual([{ type: 'unregistered' }, { type: 'pong' }]);
  expect((await gateway.say('And now?')).reply).toBe('The spare.');
});

test('only a model with vision is sent an image, and custom_models overrides just what it names', async () => {
  const custom_models = [{ plugin_name: 'remote', model_id: 'small', max_output_tokens: 555 }];
  const { providers, models } = configWith();
  const { start, slack, posted } = await createScene({ slack: 'events', config: { providers, models, custom_models } });
  const { url } = await start();
  const sentTo = async (capabilities: string[]) => {
    const before = posted().length;
    const { frames } = await rawProvider(doorOf(url), { capabilities }, says('Seen.'));
    await slack.deliver(slack.dm('Look', { files: [slack.file('a.gif', 'image/gif', Buffer.from(PIXEL, 'base64'))] }));
    await expect.poll(posted).toHaveLength(before + 1);
    expect(frames[1].options.max_tokens).toBe(555);
    return JSON.stringify(frames);
  };
  expect(await sentTo(['vision'])).toContain(`data:image/gif;base64,${PIXEL}`);
  expect(await sentTo([])).not.toContain(PIXEL);
});

test("a token opens only its own provider's door and id, and a faulty frame is refused with its fault", async () => {
  const { url } = await (await createDeployment(configWith())).start();
  for (const token of ['wrong', OTHER_TOKEN, ADMIN_TOKEN]) {
    await expect(rawProvider(doorOf(url), {}, says(''), token)).rejects.toThrow('401');
  }

  const faults: [object, string][] = [
    [{ providerId: 'spare' }, 'This token is for the provider "my-llm"'],
    [{ models: [{ id: 'a', contextWindow: -1 }] }, 'manifest.models.0.contextWindow'],
    [{ extra: JSON.parse(`${'['.repeat(60)}${']'.repeat(60)}`) }, 'nests over 50 levels'],
  ];
  for (const [manifest, fault] of faults) {
    const { frames, closed } = await rawProvider(doorOf(url), manifest, says(''));
    expect(frames).toEqual([{ type: 'refused', message: expect.stringContaining(fault) }]);
    expect(await closed).toBe(1008);
  }
  const { socket, closed } = await rawProvider(doorOf(url), {}, says(''));
  socket.send('x'.repeat(4_000_001));
  expect(await closed).toBe(1009);
});

test('settings that do not fit, an unknown model, an error and a silence each fail over, and say why', async () => {
  const { start, sql } = await createDeployment(
    configWith({ timeout_seconds: 1, settings: { pin: '1234', base: 'nowhere', typo: 1 } }),
  );
  const gateway = await start();
  await connectSpare(gateway.url);
  const fitting = { configFields: ['pin', 'base', 'typo'].map((key) => ({ key })) };
  const failure = async (manifest: object, answering: Answering = says('Never.')) => {
    const provider = await rawProvider(doorOf(gateway.url), manifest, answering);
    expect((await gateway.say('Hello')).reply).toBe('The spare.');
    const [{ error }] = await sql('select error from model_calls where error is not null order by id desc limit 1');
    return { error, provider };
  };

  const configFields = [
    { key: 'pin', type: 'password' },
    { key: 'base', type: 'url' },
    { key: 'region', required: true },
  ];
  const misfit = await failure({ requiresKey: true, configFields });
  const problems = [
    '"typo" is not one of its fields (pin, base, region)',
    'api_key is missing',
    'settings.pin belongs under secrets',
    'settings.base must be an http or https address',
    'settings.region is missing',
  ];
  expect(misfit.provider.frames).toEqual([{ type: 'registered', problems }]);
  expect(misfit.error).toContain(problems.join('; '));

  const broken = await failure(fitting, (_, answer) => answer('error', { error: { message: 'On fire', code: 500 } }));
  expect(broken.error).toContain('On fire');

  const silent = await failure(fitting, () => undefined);
  expect(silent.error).toContain('was silent for 1 s');
  expect(silent.provider.ofType('cancel')).toEqual([
    { type: 'cancel', requestId: silent.provider.frames[1].requestId },
  ]);

  // The timeout has marked the model as down in that gateway.
  await gateway.stop();
  const next = await start();
  await connectSpare(next.url);
  await rawProvider(doorOf(next.url), { ...fitting, models: [{ id: 'large' }] }, says('Never.'));
  await next.say('Hello');
  expect(await sql(`select from model_calls where error like '%no model "small". It has large.%'`)).toHaveLength(1);
});

test('a worker and a command use a provider that is connected to another process, and fail over when it drops', async () => {
  const { start, cli } = await createDeployment(configWith());
  const gateway = await start({ role: 'gateway', env: SPLIT });
  const long = 'Ünïcödé 🦜 '.repeat(1500).trim();
  let drops = false;
  const provider = await rawProvider(doorOf(gateway.url), {}, ({ options }, answer) => {
    answer('chunk', { chunk: textChunk(JSON.stringify(options).includes(long) ? long : 'Short.') });
    if (drops) provider.socket.close();
    else answer('reply');
  });
  await connectSpare(gateway.url);
  await start({ role: 'worker', env: SPLIT });

  expect((await gateway.say(long)).reply).toBe(long);
  expect((await cli(['chat'], { input: 'Hello\n', env: SPLIT })).stdout).toBe('Short.\n');
  drops = true;
  expect((await gateway.say('Hello')).reply).toBe('The spare.');
});

test('a call fails over when the process that holds its socket is killed', async () => {
  const { start, startProcess } = await createDeployment(configWith());
  const [holder, gateway] = await Promise.all([startProcess({ role: 'gateway', env: SPLIT }), start({ env: SPLIT })]);
  await connectSpare(gateway.url);
  const provider = await rawProvider(doorOf(holder.url), {}, () => holder.kill('SIGKILL'));
  expect((await gateway.say('Hello')).reply).toBe('The spare.');
  expect(provider.ofType('stream')).toHaveLength(1);
});

test('the client comes back to a restarted gateway, signs in and out, and finishes its work as it closes', async () => {
  const port = await freePort();
  const { start, cli } = await createDeployment(configWith({ api_key: 'key-123456' }, { server: { port } }));
  const [asked, mayAnswer] = [gate(), gate()];
  let account: unknown;
  const connection = await connectProvider(
    {
      manifest: { providerId: 'my-llm', name: 'Mine' },
      async complete() {
        asked.open();
        await mayAnswer.opened;
        return completion('Done.');
      },
      signIn: {
        status: () => ({ authenticated: Boolean(account), account }),
        login({ options: { pasted, providerConfig } }) {
          if (pasted === 'bad') throw new Error(`Refused for ${providerConfig.apiKey}`);
          account = pasted;
          return pasted ? { authenticated: true } : { url: 'https://login.example/consent', paste: true };
        },
        logout() {
          account = undefined;
        },
      },
    },
    { url: doorOf(`http://127.0.0.1:${port}`), token: PROVIDER_TOKEN, onProblem: () => undefined },
  );
  onTestFinished(connection.close);
  const before = await start();
  await expect.poll(() => before.get('/providers/my-llm')).toMatchObject({ signed_in: false, detail: null });
  await before.stop();

  const { get, api, say } = await start();
  const post = async (path: string, body = {}) => (await api(`/providers/my-llm/${path}`, { body })).json();
  expect(await post('login')).toMatchObject({ url: 'https://login.example/consent', paste: true });
  expect((await post('login/complete', { url: 'bad' })).error.message).toContain('Refused for [secret]');
  expect(await post('login/complete', { url: 'ann' })).toMatchObject({ signed_in: true, account: 'ann' });
  expect(await post('logout')).toMatchObject({ signed_in: false });
  expect((await cli(['providers', 'login', 'my-llm'], { input: 'bob\n' })).stdout).toContain('signed in as bob');
  expect((await get('/providers/spare')).detail).toContain('connect the provider to /webhooks/plugins/remote/spare');

  const answer = say('Hello');
  await asked.opened;
  const closed = connection.close();
  await expect.poll(async () => (await get('/providers/my-llm')).detail).toContain('is not connected');
  mayAnswer.open();
  expect((await answer).reply).toBe('Done.');
  await closed;
});
