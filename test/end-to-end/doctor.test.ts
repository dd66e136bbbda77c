import { expect, onTestFinished, test } from 'vitest';
import { examine } from '../../src/doctor/examine.ts';
import { createLog } from '../../src/log/logger.ts';
import { SecretMask } from '../../src/log/secret-mask.ts';
import { setSecret } from '../../src/store/credentials/secrets.ts';
import { createDeployment } from '../deployment.ts';
import { MANDY, TOKEN } from '../email-channel.ts';
import { freePort, needs, startRedis } from '../processes.ts';
import { packagePlugin } from '../remote-provider.ts';
import { createScene, notesIn, servicePlugin, toolPlugin } from '../scene.ts';
import { startDiscord } from '../stand-ins/discord.ts';
import { startDovecot } from '../stand-ins/dovecot.ts';
import { MCP_TOKEN, startEverything } from '../stand-ins/mcp.ts';
import { startOAuth } from '../stand-ins/oauth.ts';
import { startSmtp } from '../stand-ins/smtp.ts';
import { startTwilio } from '../stand-ins/twilio.ts';

const KEY = { SWITCHBOARD_ENCRYPTION_KEY: 'the key that the secrets were stored with' };

/** Each check's outcome on one line, by its name. */
async function doctor({ configFile }: { configFile: string }, env: Record<string, string | undefined> = {}) {
  const mask = new SecretMask();
  const { outcomes } = await examine({ configFile, env, mask, log: await createLog(mask, 'silent') });
  for (const { status, fix } of outcomes) if (status === 'failed') expect(fix).toBeTruthy();
  return Object.fromEntries(outcomes.map(({ name, status, detail, fix = '' }) => [name, `${status} ${detail} ${fix}`]));
}

const matching = (patterns: Record<string, RegExp>) =>
  Object.fromEntries(Object.entries(patterns).map(([name, pattern]) => [name, expect.stringMatching(pattern)]));

test('doctor passes a sound deployment without touching a message, and says how to mend each thing that breaks', async (context) => {
  needs(context, 'dovecot', 'dovecot-imapd');
  const [scene, discord, twilio, smtp, dovecot, oauth, redis, mcpPort, closedPort] = await Promise.all([
    createScene({ plugin: 'openai', slack: 'socket' }),
    startDiscord(),
    startTwilio(),
    startSmtp(),
    startDovecot(),
    startOAuth(),
    startRedis(context),
    freePort(),
    freePort(),
  ]);
  onTestFinished(async () => void (await Promise.all([discord, twilio, smtp, dovecot].map((one) => one.close()))));
  await startEverything(mcpPort);
  const { slack, models, config } = scene;
  const public_url = `http://127.0.0.1:${closedPort}`;
  const hooks = `${public_url}/webhooks/channels`;
  Object.assign(twilio.number, {
    voice_url: `${hooks}/voice/mandy/inbound`,
    status_callback: `${hooks}/voice/mandy/status`,
    sms_url: `${hooks}/sms/sam/inbound#rc=3&rp=all`,
  });
  const issuer = oauth.settings.token_url.replace('127.0.0.1', 'localhost').replace('/token', '');
  const allow = 'everyone';
  const configure = (wrong: Record<string, object> = {}) =>
    scene.configure({
      ...config,
      server: { public_url },
      storage: { redis_url: redis.url, ...wrong.storage },
      providers: { vendor: { ...config.providers.vendor, ...wrong.vendor } },
      models: { ...config.models, embedding: 'vendor:text-embedding-3-small' },
      plugins: { oidc: { issuer, client_id: 'ours', admins: ['*@example.com'], ...wrong.oidc } },
      mcp_servers: {
        demo: { url: `http://127.0.0.1:${mcpPort}`, headers: { authorization: `Bearer ${MCP_TOKEN}` }, ...wrong.mcp },
      },
      assistants: {
        mandy: {
          channels: {
            slack: { ...slack.settings('socket'), ...wrong.slack },
            voice: { ...twilio.settings, allow, ...wrong.voice },
            email: {
              ...{ address: MANDY, allow },
              imap: { ...dovecot.settings, ...wrong.imap },
              smtp: { ...smtp.settings, ...wrong.smtp },
            },
          },
        },
        sam: { channels: { sms: { ...twilio.settings, allow, ...wrong.sms } } },
        dee: { channels: { discord: { ...discord.settings, allow, ...wrong.discord } } },
      },
    });

  configure();
  const main = `model ${config.models.main}`;
  const embedding = 'embedding model vendor:text-embedding-3-small';
  const sound = await doctor(scene);
  expect(Object.entries(sound).filter(([, line]) => !/^(ok|warning)/.test(line))).toEqual([
    ['public URL', expect.stringMatching(/^skipped No gateway is running/)],
  ]);
  expect([slack.calls.map(({ method }) => method).sort(), smtp.mails, twilio.messages]).toEqual([
    ['apps.connections.open', 'auth.test'],
    [],
    [],
  ]);
  expect([discord.calls.map(({ route }) => route), models.requests.length]).toEqual([
    ['GET /users/@me', 'GET /applications/@me'],
    2,
  ]);

  slack.workspace.scopes.delete('files:read');
  discord.world.messageContentIntent = false;
  twilio.number.capabilities.sms = false;
  twilio.number.voice_url = 'https://demo.twilio.com/welcome/voice/';
  configure({ imap: { mailbox: 'Nowhere' }, vendor: { oauth: oauth.settings, api_key: undefined } });
  expect(await doctor(scene)).toMatchObject(
    matching({
      'mandy slack: bot token and scopes': /^failed .*lacks files:read .*install the app again/,
      'dee discord: bot token and intent': /^failed .*Turn on Message Content Intent/,
      'sam sms: number': /^failed .*no sms capability/,
      'mandy voice: number': /^failed .*points to https:\/\/demo.twilio.com.*voice\/mandy\/inbound/,
      'mandy email: IMAP': /^failed .*imap.mailbox/,
      'provider vendor: sign-in': /^failed .*providers login vendor/,
    }),
  );

  const bad = 'a-wrong-credential';
  configure({
    storage: { redis_url: `redis://127.0.0.1:${closedPort}`, database_url: `postgres://127.0.0.1:${closedPort}/none` },
    vendor: { api_key: bad },
    oidc: { issuer: `${issuer}/elsewhere` },
    mcp: { headers: { authorization: bad } },
    slack: { bot_token: `xoxb-${bad}`, app_token: `xapp-${bad}` },
    voice: { phone_number: '+15550100' },
    sms: { auth_token: bad },
    discord: { bot_token: bad },
    imap: { password: bad },
    smtp: { password: bad },
  });
  const { code, stdout, stderr } = await scene.cli(['doctor', '--json']);
  expect([code, stderr, stdout.includes(bad)]).toEqual([1, '', false]);
  const failed = JSON.parse(stdout).checks.filter(({ status }) => status === 'failed');
  expect(Object.fromEntries(failed.map(({ name, fix }) => [name, fix]))).toEqual(
    matching({
      database: /database_url/,
      Redis: /redis_url/,
      [main]: /api_key/,
      'model vendor:utility': /api_key/,
      [embedding]: /api_key/,
      'MCP server demo': /url and headers/,
      'plugin oidc: discovery': /issuer/,
      'mandy slack: bot token and scopes': /bot_token/,
      'mandy slack: app token': /app_token/,
      'mandy voice: number': /phone_number/,
      'sam sms: account': /auth_token/,
      'sam sms: number': /auth_token/,
      'dee discord: bot token and intent': /bot_token/,
      'mandy email: IMAP': /imap.password/,
      'mandy email: SMTP': /smtp.user/,
    }),
  );
}, 120_000);

test("doctor tells this deployment from another, notices a wrong key, and runs a plugin's checks without starting it", async () => {
  const assistants = { mandy: {} };
  const files = {
    ...servicePlugin(
      'crm',
      `return { start: () => note(context.role), doctorChecks: () => [
        { name: 'login', run: async () => 'As Ann' },
        { name: 'quota', run() { throw new Error('None left'); } },
      ] }`,
    ),
    ...servicePlugin('signer', `context.hook('before_reply_postin', () => {})`),
    ...servicePlugin('hearer', `context.on('reply.send', () => {})`),
    ...toolPlugin(`{ ...anything, name: 'probe', run() {} }`, 'sandboxable: true'),
  };
  const [ours, theirs] = await Promise.all([createDeployment({ assistants }, files), createDeployment({ assistants })]);
  const [gateway, stranger] = await Promise.all([ours.start({ env: KEY }), theirs.start()]);
  await setSecret(gateway.db, KEY.SWITCHBOARD_ENCRYPTION_KEY, 'crm', 'a secret value');
  const at = (public_url: string, env: Record<string, string> = KEY, more = {}) => {
    ours.configure({ assistants, server: { public_url }, ...more });
    return doctor(ours, env);
  };

  expect(await at(gateway.url)).toMatchObject(
    matching({
      'public URL': /^ok .*reaches this deployment/,
      'encryption key': /^ok It opens every/,
      'model offline:rules': /^ok/,
      'plugin signer': /^failed .*no hook "before_reply_postin"/,
      'plugin hearer': /^failed .*no event "reply.send"/,
      'plugin crm: login': /^ok As Ann/,
      'plugin crm: quota': /^failed None left .*plugins show crm/,
    }),
  );
  expect(notesIn(ours.folder)).toEqual(['all']);
  expect(await at(stranger.url, {}, { plugins: { probe: { sandbox: 'docker' } } })).toMatchObject(
    matching({
      'public URL': /^failed .*another Switchboard/,
      'encryption key': /^failed It does not open crm/,
      'plugin probe': /^failed .*needs docker/,
    }),
  );
  expect((await at(`http://127.0.0.1:${await freePort()}`))['public URL']).toMatch(/^failed .*refuses connections/);
  expect((await at(`${gateway.url}/api/v1`))['public URL']).toMatch(/^failed .*not as a gateway does/);
  ours.configure({ assistants, sever: {} });
  expect((await doctor(ours)).config).toMatch(/^failed .*sever: Unknown key.*server/);
});

test('doctor launches a provider that is a program, and enters a sandbox', async (context) => {
  needs(context, 'bwrap', 'bubblewrap');
  const source = `import { connectProvider } from 'switchboard/sdk';
    await connectProvider({ manifest: { providerId: 'own', name: 'Own' }, async *stream() {
      yield { choices: [{ delta: { content: 'OK' } }] };
    } });`;
  const deployment = await createDeployment(
    {
      assistants: { mandy: {} },
      providers: { own: {} },
      models: { main: 'own:a' },
      plugins: { probe: { sandbox: 'bubblewrap' } },
    },
    {
      ...packagePlugin('own', { 'index.js': source }),
      ...toolPlugin(`{ ...anything, name: 'probe', run() {} }`, 'sandboxable: true'),
    },
  );
  expect(await deployment.cli(['doctor'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^ok +model own:a +It answered.*^ok +plugin probe: sandbox.*Nothing failed/ms),
  });
});

test('check refuses an address that its channel could not deliver to, wherever it is written', async () => {
  const smtp = { host: '127.0.0.1' };
  const to = (address: string) => ({ channel: 'email', address });
  const { cli } = await createDeployment(
    {
      assistants: {
        mandy: {
          workflows: ['tell'],
          channels: { email: { address: MANDY, allow: 'everyone', smtp, inbound_token: TOKEN } },
        },
      },
      plugins: {
        alerts: { to: ['ops@example.com', 'ops.example.com'].map((one) => ({ assistant: 'mandy', ...to(one) })) },
      },
      tasks: { digest: { assistant: 'mandy', instructions: 'Sum up.', deliver: to('ann@, bob@') } },
    },
    {
      'workflows/tell.yaml': {
        name: 'Tell',
        triggers: ['tell'],
        states: {
          First: { type: 'output', text: 'Hi', to: to('{{ "ann@example.com" }}'), transitions: [{ to: 'Second' }] },
          Second: { type: 'output', text: 'Hi', to: to('Ann') },
        },
      },
    },
  );
  const { code, stderr } = await cli(['check']);
  expect([code, stderr.split('\n').filter((line) => line && !line.includes('warning'))]).toEqual([
    2,
    [
      expect.stringMatching(/^switchboard.yaml:\d+: plugins.alerts.to\[1].address: .*not an email address. Write/),
      expect.stringMatching(/^switchboard.yaml:\d+: tasks.digest.deliver.address: /),
      expect.stringMatching(/^workflows\/tell.yaml:\d+: states.Second.to.address: /),
    ],
  ]);
});
