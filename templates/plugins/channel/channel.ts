import { createHash, timingSafeEqual } from 'node:crypto';
import { defineChannel, renderMarkdown, type SettingsOf, SwitchboardError } from 'switchboard/sdk';
import type manifest from './manifest.ts';

const MAX_LENGTH = 4000;

const digest = (text = '') => createHash('sha256').update(text).digest();

function parse(body: Buffer): { id?: unknown; from?: unknown; text?: unknown; bot?: unknown } {
  try {
    return JSON.parse(body.toString()) ?? {};
  } catch {
    return {};
  }
}

export default defineChannel<SettingsOf<typeof manifest>, { to: string }>(({ settings, receive }) => {
  const authorization = `Bearer ${settings.token}`;
  let listening = false;

  return {
    start() {
      listening = true;
    },
    stop() {
      listening = false;
    },
    health: () => (listening ? { status: 'up' } : { status: 'down', detail: 'Not listening' }),

    routes: {
      inbound: {
        async handle({ headers, body }) {
          if (!timingSafeEqual(digest(headers.authorization), digest(authorization))) return { status: 401 };
          const { id, from, text, bot } = parse(body);
          if (typeof id !== 'string' || typeof from !== 'string' || typeof text !== 'string') return { status: 400 };
          // Store first, and only then acknowledge. If this throws, the platform gets 503 and tries again.
          if (!bot) await receive({ id, text, sender: { id: from }, conversation: from, replyTo: { to: from } });
          return { status: 200 };
        },
      },
    },

    destination: (to) => ({ conversation: to, replyTo: { to } }),

    format: (markdown) => renderMarkdown(markdown, { codeBlock: (code) => `\`\`\`\n${code}\n\`\`\`` }, MAX_LENGTH),

    // One attempt. The outbox retries, always with the same key.
    async send({ key, text, replyTo }) {
      const { ok, status } = await fetch(settings.send_url, {
        method: 'POST',
        headers: { authorization, 'content-type': 'application/json', 'idempotency-key': key },
        body: JSON.stringify({ to: replyTo.to, text }),
        signal: AbortSignal.timeout(10_000),
      });
      if (ok) return key;
      throw new SwitchboardError('unavailable', `The platform answered ${status}`, {
        retryable: status >= 500 || status === 429,
      });
    },
  };
});
