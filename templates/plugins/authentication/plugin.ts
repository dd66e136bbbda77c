import { createHash, timingSafeEqual } from 'node:crypto';
import { defineAuthenticator, type SettingsOf, SwitchboardError } from 'switchboard/sdk';
import type manifest from './manifest.ts';

const digest = (text = '') => createHash('sha256').update(text).digest();

export default defineAuthenticator<SettingsOf<typeof manifest>>(({ settings }) => ({
  // The proxy has asked who they are already. With an identity provider, this is the address of its sign-in page.
  begin: async ({ callbackUrl, state }) => ({ redirectUrl: `${callbackUrl}?state=${state}` }),

  async complete({ request: { headers } }) {
    const user = headers['x-forwarded-user'] ?? '';
    const isProxy =
      settings.proxy_secret && timingSafeEqual(digest(headers['x-proxy-secret']), digest(settings.proxy_secret));
    if (!isProxy || !settings.admins.includes(user)) throw new SwitchboardError('unauthorized', 'You are not an admin');
    return { id: user };
  },
}));
