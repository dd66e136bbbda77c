import { defineChannel, SwitchboardError } from 'switchboard/sdk';
import { doctorChecks } from './doctor.ts';
import { inboundRoute } from './inbound-route.ts';
import { listen } from './listener.ts';
import type { EmailSettings } from './manifest.ts';
import { AccessTokens } from './oauth2.ts';
import { sendMail, trySmtp } from './outbound.ts';
import { watchSmtp } from './smtp-health.ts';
import { destination, type ReplyTo } from './threads.ts';

const BY_POST: ReturnType<typeof listen> = { health: () => ({ status: 'up', detail: 'POST' }), async stop() {} };

export default defineChannel<EmailSettings, ReplyTo>((context) => {
  const { imap, inbound_token: token, oauth2 } = context.settings;
  const tokens = oauth2 && new AccessTokens(oauth2, context.storage);
  let listening: ReturnType<typeof listen> | undefined;
  let sending: ReturnType<typeof watchSmtp> | undefined;

  return {
    instructions:
      'You are writing email. Answer everything in one message, and ask for all that you still need at once. ' +
      'Write only the body, with no subject line. Lines that begin with ">" are quoted, not the words of the sender.',
    routes: token ? { inbound: inboundRoute(context, token) } : undefined,
    sendsFiles: true,
    destination,
    doctorChecks: () => doctorChecks(context.settings, tokens),
    // One mail holds a whole answer, twice over, so the Markdown is rendered as it is sent.
    format: (markdown) => (markdown.trim() ? [markdown] : []),

    async send(part) {
      const messageId = await sendMail(context, tokens, part).catch((error) => {
        // The refusal of one mail says nothing of the next.
        if (error instanceof SwitchboardError && error.code !== 'invalid_request') sending?.failed(error);
        throw error;
      });
      sending?.succeeded();
      return messageId;
    },

    health() {
      const hearing = listening?.health() ?? { status: 'down', detail: 'Not listening' };
      const speaking = sending?.health() ?? hearing;
      return hearing.status === 'up' && speaking.status !== 'up' ? speaking : hearing;
    },

    start() {
      listening ??= imap ? listen(context, imap, tokens) : BY_POST;
      sending ??= watchSmtp(() => trySmtp(context.settings, tokens), context.logger);
    },

    async stop() {
      const stopping = listening;
      listening = undefined;
      sending?.stop();
      sending = undefined;
      await stopping?.stop();
    },
  };
});
