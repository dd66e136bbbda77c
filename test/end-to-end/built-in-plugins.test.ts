import { createHmac } from 'node:crypto';
import { OAuth2Server } from 'oauth2-mock-server';
import { expect, onTestFinished, test } from 'vitest';
import { startReceiver } from '../receiver.ts';
import { createScene, toolPlugin, toolResults } from '../scene.ts';

test('oidc lets in only those listed, by a verified address or a subject', async () => {
  const provider = new OAuth2Server();
  await provider.issuer.keys.generate('RS256');
  await provider.start(0, '127.0.0.1');
  onTestFinished(() => provider.stop());
  provider.issuer.url = `http://127.0.0.1:${provider.address().port}`;
  const oidc = {
    issuer: provider.issuer.url,
    client_id: 'switchboard',
    client_secret: 'client-secret',
    admins: ['*@example.com', 'sub:robot'],
  };
  const { url } = await (await createScene({ config: { plugins: { oidc } } })).start();

  async function signInAs(claims: object) {
    provider.service.removeAllListeners().on('beforeTokenSigning', (token) => Object.assign(token.payload, claims));
    const cookies = new Map();
    let response = { headers: new Headers({ location: `${url}/auth/oidc/login` }) };
    while (response.headers.has('location')) {
      // A sign-in ends at the console, whose first question is who is there.
      const location = response.headers.get('location');
      response = await fetch(location === `${url}/` ? `${url}/api/v1/me` : location, {
        redirect: 'manual',
        headers: { cookie: [...cookies].map((pair) => pair.join('=')).join('; ') },
      });
      for (const cookie of response.headers.getSetCookie()) cookies.set(...cookie.split(';')[0].split('='));
    }
    return (await response.json()).identity?.id ?? response.status;
  }
  const outcomes = [];
  for (const claims of [
    { email: 'Ann@example.com', email_verified: true },
    { sub: 'robot' },
    { email: 'ann@example.com', email_verified: false },
    { email: 'eve@example.com.evil.test', email_verified: true },
    { email: 'ann@example.com', email_verified: true, nonce: 'replayed' },
  ]) {
    outcomes.push(await signInAs(claims));
  }
  expect(outcomes).toEqual(['ann@example.com', 'sub:robot', 401, 401, 401]);
});

test('oidc will not start without a list of who may enter', async () => {
  const { start } = await createScene({
    config: { plugins: { oidc: { issuer: 'https://id.example.com', client_id: 'x', admins: ['*'] } } },
  });
  await expect(start()).rejects.toThrow('plugins.oidc.admins: This must say who may enter');
});

test('a chosen event is posted with a signature, and again after a failure and a restart', async () => {
  const receiver = await startReceiver();
  receiver.statuses.push(500);
  const secret = 'sixteen-or-more-characters';
  const config = {
    network: { allowed_hosts: ['127.0.0.1'] },
    plugins: { event_webhooks: { endpoints: [{ url: receiver.url, secret, events: ['*.sent'] }] } },
  };
  const { start } = await createScene({ config });
  const first = await start();
  await first.say('hi');
  await expect.poll(() => receiver.statuses).toEqual([]);
  await first.stop();
  await start();

  await expect.poll(() => receiver.received).toMatchObject([{ type: 'reply.sent', data: { text: 'You said: hi' } }]);
  const [headers] = receiver.headers;
  const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${JSON.stringify(receiver.received[0])}`;
  expect(headers['webhook-signature']).toBe(`v1,${createHmac('sha256', secret).update(signed).digest('base64')}`);
});

test('admins are alerted on Slack to what is set aside, a cap that is near, a hand-over and a channel that is down', async () => {
  const plugins = { alerts: { to: [{ assistant: 'mandy', channel: 'slack', address: 'C0GENERAL' }] } };
  const { slack, models, config, configure, start, posted } = await createScene({
    slack: 'events',
    config: { plugins, limits: { daily_usd: 1 } },
  });
  configure({
    ...config,
    assistants: {
      ...config.assistants,
      other: { channels: { slack: { ...slack.settings('socket'), app_token: 'xapp-revoked' } } },
    },
  });
  const { say, api } = await start();
  models.respond = () => ({ error: { status: 400, message: '<!channel> broke' } });
  await say('one');
  models.respond = () => ({ text: 'Dear.', usage: { inputTokens: 0, outputTokens: 90_000 } });
  await api(`/conversations/${(await say('two')).conversation_id}/hand-over`, { method: 'POST' });

  const expected = [
    /^\$0.90 of the deployment's \$1 a day/,
    /^A conversation of mandy on api waits for a person/,
    /^A message of mandy on api was set aside.*&lt;!channel&gt; broke/s,
    /^The slack channel of other is down/,
  ];
  await expect.poll(() => posted().sort()).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
});

test('a card number in a message, a file or a tool result is neither stored nor shown to the model', async () => {
  const card = '4111 1111 1111 1111';
  const files = toolPlugin(`{ ...anything, name: 'look', run: () => ({ card: '${card}' }) }`);
  const respond = (request) =>
    toolResults(request).length > 0 ? 'Done.' : { toolCalls: [{ name: 'look', input: {} }] };
  const { slack, models, start, posted, sql } = await createScene({
    slack: 'events',
    files,
    respond,
    mandy: { tools: ['look'] },
    config: { plugins: { redact_cards: {} } },
  });
  await start();
  await slack.deliver(slack.dm(`Use ${card}`, { files: [slack.file('card.txt', 'text/plain', card)] }));
  await expect.poll(posted).toEqual(['Done.']);
  expect(JSON.stringify(models.requests[1].messages).match(/\[card ending 1111\]/g)).toHaveLength(3);
  expect(
    JSON.stringify(
      await sql(
        'select inbox::text from inbox union all select history::text from history union all select turns::text from turns',
      ),
    ),
  ).not.toContain('4111 1');
});

test('settings that name no event, assistant or channel are errors in the config, and patterns are not', async () => {
  const endpoint = { url: 'https://example.com/events', secret: 'sixteen-characters' };
  const events = ['workflow.complted', 'workflows.*', 'workflow.*', '*.down', '*'];
  const to = [
    { assistant: 'mandi', channel: 'slack', address: 'C1' },
    { assistant: 'mandy', channel: 'slak', address: 'C1' },
    { assistant: 'mandy', channel: 'slack', address: 'C1' },
  ];
  const plugins = {
    alerts: { to },
    event_webhooks: {
      endpoints: [
        { ...endpoint, events },
        { ...endpoint, events: ['*'] },
      ],
    },
  };
  const { start } = await createScene({ slack: 'events', config: { plugins } });
  const { problems } = await start().catch((error) => error);
  expect(problems.map(({ message, fix }) => `${message}. ${fix}`).sort()).toEqual([
    'An endpoint above has the same address. List all of its events there.',
    'The assistant "mandy" has no channel "slak". Did you mean "slack"?',
    'There is no assistant "mandi". Did you mean "mandy"?',
    'There is no event "workflow.complted". Did you mean "workflow.completed"?',
    'There is no event "workflows.*". Did you mean "workflow.*"?',
  ]);
});
