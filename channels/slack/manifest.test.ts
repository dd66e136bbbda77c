import { describe, expect, it } from 'vitest';
import manifest from './manifest.ts';

describe('settings', () => {
  it.each([
    [{ bot_token: 'xoxb-1', app_token: 'xapp-1' }, []],
    [{ bot_token: 'xoxb-1', signing_secret: 's' }, []],
    [{ bot_token: 'xoxb-1' }, [{ message: expect.stringContaining('app_token or signing_secret') }]],
    [{ bot_token: 'xapp-1', app_token: 'xoxb-1' }, [{ key: 'bot_token' }, { key: 'app_token' }]],
    [{ bot_token: 'xoxb-1', app_token: 'xapp-1', signing_secret: 's' }, [{ key: 'signing_secret', warning: true }]],
  ])('are checked together: %o', (settings, problems) => {
    expect(manifest.checkSettings(settings)).toMatchObject(problems);
  });
});

describe('the setup docs', () => {
  it("hold an app manifest for each mode, with the deployment's own address", () => {
    const assistant = { id: 'mandy', name: 'Mandy "M"' };
    const docs = manifest.setupDocs({ publicUrl: 'https://bots.example.com', assistant });
    const request_url = 'https://bots.example.com/webhooks/channels/slack/mandy/inbound';
    expect([...docs.matchAll(/```json(.*?)```/gs)].map(([, json = '']) => JSON.parse(json))).toMatchObject([
      { display_information: { name: assistant.name }, settings: { socket_mode_enabled: true } },
      { settings: { socket_mode_enabled: false, event_subscriptions: { request_url } } },
    ]);
  });
});
