import { createHash, timingSafeEqual } from 'node:crypto';
import { definePlugin, type SettingsOf } from 'switchboard/sdk';
import type manifest from './manifest.ts';

const digest = (text = '') => createHash('sha256').update(text).digest();

export default definePlugin<SettingsOf<typeof manifest>>(({ settings: { token, to }, route, send }) => {
  route('message', {
    // Anyone can reach a public route, so it checks who is calling.
    public: true,
    async handle({ headers, body }) {
      if (!token || !to || !timingSafeEqual(digest(headers.authorization), digest(`Bearer ${token}`))) {
        return { status: 401 };
      }
      await send(to, body.toString(), { once: headers['idempotency-key'] });
      return { status: 202 };
    },
  });
});
