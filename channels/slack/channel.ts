import { type ChannelHealth, defineChannel } from 'switchboard/sdk';
import { boltApp } from './bolt-app.ts';
import { botIdentity } from './bot-identity.ts';
import { destination, type ReplyTo } from './destination.ts';
import { doctorChecks } from './doctor.ts';
import { eventsReceiver } from './events-receiver.ts';
import { attachmentFetcher } from './files.ts';
import type { SlackSettings } from './manifest.ts';
import { toMrkdwn } from './mrkdwn.ts';
import { outbound } from './outbound.ts';
import { senderNames } from './sender-names.ts';
import { socketReceiver } from './socket-receiver.ts';
import { clientOptions, webApi } from './web-api.ts';
import { workingIndicator } from './working-indicator.ts';

/** For calls that a turn can do without. */
const BRIEF_TIMEOUT_MS = 3000;

export default defineChannel<SlackSettings, ReplyTo>((context) => {
  const { settings, logger } = context;
  const { app_token: appToken, signing_secret: signingSecret } = settings;
  const call = webApi(settings, logger);
  const callBriefly = webApi(settings, logger, BRIEF_TIMEOUT_MS);
  const identity = botIdentity(call, logger);
  const handleEvent = boltApp(context, identity.userId);
  const socket = appToken ? socketReceiver(appToken, clientOptions(settings, logger), handleEvent, logger) : undefined;
  let listening: { stop: AbortController; closed: Promise<void> | undefined } | undefined;

  return {
    ...outbound(call),
    format: toMrkdwn,
    destination,
    doctorChecks: () => doctorChecks(settings, logger),
    fetchAttachment: attachmentFetcher(settings, call),
    senderName: senderNames(callBriefly, logger),
    showWorking: workingIndicator(callBriefly, logger),
    routes: signingSecret && !socket ? { inbound: eventsReceiver(signingSecret, handleEvent, logger) } : undefined,

    start() {
      if (listening) return;
      const stop = new AbortController();
      void identity.watch(stop.signal);
      listening = { stop, closed: socket?.listen(stop.signal) };
    },

    async stop() {
      const stopping = listening;
      listening = undefined;
      stopping?.stop.abort();
      await stopping?.closed;
    },

    /** Up only when the assistant can both hear and answer. */
    health(): ChannelHealth {
      if (!listening) return { status: 'down', detail: 'Not listening' };
      const parts = socket ? [identity.health(), socket.health()] : [identity.health()];
      const trouble = parts.find(({ status }) => status === 'down') ?? parts.find(({ status }) => status !== 'up');
      return (
        trouble ?? { status: 'up', detail: socket ? 'Socket Mode' : `Events API at ${context.webhookUrl}/inbound` }
      );
    },
  };
});
