import { App } from '@slack/bolt';
import type { ChannelContext } from 'switchboard/sdk';
import { z } from 'zod';
import type { ReplyTo } from './destination.ts';
import { readMessage } from './inbound.ts';
import type { SlackSettings } from './manifest.ts';
import { sdkLogger } from './sdk-logger.ts';
import { clientOptions } from './web-api.ts';

/** Resolves once an event is stored, or is known to be of no interest. Only then may it be acknowledged. */
export type HandleEvent = (body: unknown) => Promise<void>;

const eventCallback = z.looseObject({ type: z.literal('event_callback'), event: z.looseObject({ type: z.string() }) });
const installations = z.object({ authorizations: z.array(z.object({ user_id: z.string(), is_bot: z.boolean() })) });

/**
 * The Bolt app behind both receivers. Bolt acknowledges an event before its listeners run, so it is given an `ack` that
 * does nothing, and the receivers acknowledge for themselves.
 */
export function boltApp(
  context: ChannelContext<SlackSettings, ReplyTo>,
  askBotUserId: () => Promise<string | undefined>,
): HandleEvent {
  const { settings, logger, assistant } = context;
  const nothing = async () => {};
  let latest: Promise<string | undefined> = Promise.resolve(undefined);

  /** An event that must wait for the bot's id holds back those behind it, so that messages keep their order. */
  function botUserIdInTurn(body: unknown): Promise<string | undefined> {
    const named = installations.safeParse(body).data?.authorizations.find(({ is_bot }) => is_bot)?.user_id;
    const userId = named ?? askBotUserId();
    latest = latest.then(() => userId);
    return latest;
  }

  const app = new App({
    receiver: { init: nothing, start: nothing, stop: nothing },
    // Bolt's own way waits for auth.test, and drops the event if that fails.
    authorize: async (_source, body) => ({ botUserId: await botUserIdInTurn(body) }),
    ignoreSelf: false,
    convoStore: false,
    logger: sdkLogger(logger),
    clientOptions: clientOptions(settings, logger),
  });
  app.error((error) => Promise.reject(error.original ?? error));
  app.event(/^(message|app_mention)$/, async ({ body, context: { botUserId } }) => {
    const message = readMessage(body, { name: assistant.name, userId: botUserId });
    if (message) await context.receive(message);
  });

  return async (body) => {
    const callback = eventCallback.safeParse(body);
    if (callback.success) await app.processEvent({ body: callback.data, ack: nothing });
  };
}
