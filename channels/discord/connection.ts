import { setTimeout as sleep } from 'node:timers/promises';
import {
  CloseCodes,
  DefaultWebSocketManagerOptions,
  type SessionInfo,
  WebSocketShard,
  WebSocketShardEvents,
  WebSocketShardStatus,
} from '@discordjs/ws';
import { type APIGatewayBotInfo, GatewayDispatchEvents as Events, GatewayIntentBits as Intents } from 'discord.js';
import { describeError, type SwitchboardError } from 'switchboard/sdk';
import { closeError, connectionEnded } from './errors.ts';

const INTENTS = Intents.Guilds | Intents.GuildMessages | Intents.DirectMessages | Intents.MessageContent;
const CLOSE_PATIENCE_MS = 1000;
/** A normal close would end the session, which the next listener is to resume. */
const KEEP_SESSION = { code: CloseCodes.Resuming };

/** What outlasts a connection. With a `session`, the next one resumes, and Discord replays what was missed. */
export interface Login {
  token: string;
  gateway: APIGatewayBotInfo;
  session: SessionInfo | null;
}

export type OnEvent = (name: string, data: unknown) => void;

/**
 * Holds one socket until it ends or `stop` aborts, and resolves to why it ended. The SDK's shard would reconnect by
 * itself, twice a second and past any limit. It asks for its session first, so from then on it is left unanswered.
 */
export async function connect(login: Login, onEvent: OnEvent, stop: AbortSignal): Promise<SwitchboardError> {
  let phase: 'new' | 'opening' | 'greeted' = 'new';
  let isOver = false;
  let end: (reason: SwitchboardError) => void;
  const ended = new Promise<SwitchboardError>((resolve) => {
    end = (reason) => {
      isOver = true;
      resolve(reason);
    };
  });
  const never = new Promise<never>(() => {});

  const { token, gateway: gatewayInformation } = login;
  const shard: WebSocketShard = new WebSocketShard(
    {
      options: { ...DefaultWebSocketManagerOptions, token, gatewayInformation, intents: INTENTS, shardCount: 1 },
      retrieveSessionInfo() {
        if (phase === 'new') phase = 'opening';
        else if (shard.status === WebSocketShardStatus.Idle) end(connectionEnded('it stopped answering'));
        return isOver ? never : login.session;
      },
      updateSessionInfo(_, session) {
        // The shard gives up a session when it cannot reach Discord, which is when a session is worth most.
        if (phase === 'greeted') login.session = session;
      },
      waitForIdentify: () => (isOver ? never : Promise.resolve()),
    },
    0,
  );
  // As a dispatch, READY can be overtaken by the messages behind it.
  shard.on(WebSocketShardEvents.Ready, ({ data }) => onEvent(Events.Ready, data));
  shard.on(WebSocketShardEvents.Dispatch, ({ data }) => data.t !== Events.Ready && onEvent(data.t, data.d));
  shard.on(WebSocketShardEvents.Closed, ({ code }) => end(closeError(code)));
  shard.on(WebSocketShardEvents.Error, ({ error }) => end(connectionEnded(describeError(error))));
  shard.on(WebSocketShardEvents.Hello, () => {
    phase = 'greeted';
    if (isOver) setImmediate(() => void shard.destroy(KEEP_SESSION));
  });

  const onStop = () => end(connectionEnded('it was stopped'));
  stop.addEventListener('abort', onStop);
  // Each failure comes as an event too.
  shard.connect().catch(() => {});
  const reason = await ended;
  stop.removeEventListener('abort', onStop);

  // A socket that is destroyed while it opens stays open, and throws where nothing can catch it. Its greeting ends it.
  const isOpen = () => phase === 'greeted';
  if (stop.aborted && isOpen()) {
    await Promise.race([shard.destroy(KEEP_SESSION), sleep(CLOSE_PATIENCE_MS, null, { ref: false })]);
  }
  return reason;
}
