import { describeError, type Socket, type SocketListener } from 'switchboard/sdk';
import { z } from 'zod';
import { parseJson } from '../_transport/parse-json.ts';
import { type CallRegister, KEPT, type VoiceContext } from './call.ts';
import { takeCues } from './relay-link.ts';
import { type RelayCall, RelaySession, relayCall, sessionFrame } from './relay-session.ts';

const SETUP_TIMEOUT_MS = 10_000;
const HEARTBEAT_MS = 20_000;
/** How long a call outlives its process, and how long it outlives a socket that broke, for Twilio to connect again. */
export const ALIVE_MS = 3 * HEARTBEAT_MS;
const RECONNECT_MS = 15_000;
const NORMAL_CLOSE = 1000;
const POLICY_VIOLATION = 1008;

const setupFrame = z.object({
  type: z.literal('setup'),
  callSid: z.string(),
  customParameters: z.object({ ticket: z.uuid() }),
});

export const greetingOf = ({ settings }: VoiceContext, { session }: RelayCall): string =>
  session === 0 ? settings.greeting : settings.repeat_prompt;

/** The socket's address is fixed, and so is its signature. What proves a call is the ticket in its TwiML, good once. */
async function redeemTicket({ storage }: VoiceContext, frame: unknown): Promise<RelayCall | undefined> {
  const setup = setupFrame.safeParse(frame).data;
  if (!setup) return undefined;
  const { ticket } = setup.customParameters;
  const call = relayCall.safeParse(await storage.get(`ticket:${ticket}`)).data;
  return call?.sid === setup.callSid && (await storage.increment(`used:${ticket}`, KEPT)) === 1 ? call : undefined;
}

/** One ConversationRelay socket, from its first frame to its close. */
export function relaySocket(context: VoiceContext, calls: CallRegister, socket: Socket): SocketListener {
  const timeout = setTimeout(() => socket.close(POLICY_VIOLATION), SETUP_TIMEOUT_MS);
  let opening: ReturnType<typeof open> | undefined;

  async function open(frame: unknown) {
    clearTimeout(timeout);
    const call = await redeemTicket(context, frame);
    if (!call) return void socket.close(POLICY_VIOLATION);

    const session = new RelaySession(context, call, socket, greetingOf(context, call));
    const stopListening = await takeCues(context.news, call.sid, (utterance, cue) => session.take(utterance, cue));
    const keepAlive = (forMs: number) =>
      calls
        .keepAlive(call.sid, forMs)
        .catch((error) => context.logger.warn(`A call's state was not stored: ${describeError(error)}`));
    const heartbeat = setInterval(keepAlive, HEARTBEAT_MS, ALIVE_MS);
    await keepAlive(ALIVE_MS);
    return {
      session,
      async close(callerLeft: boolean) {
        stopListening();
        clearInterval(heartbeat);
        await Promise.all([session.close({ callerLeft }), keepAlive(callerLeft ? 0 : RECONNECT_MS)]);
      },
    };
  }

  return {
    async message(text) {
      const json = parseJson(text);
      opening ??= open(json);
      const opened = await opening;
      // Twilio adds kinds of frame from time to time.
      const frame = sessionFrame.safeParse(json).data;
      if (frame) opened?.session.hear(frame);
    },
    async closed(code) {
      clearTimeout(timeout);
      await (await opening?.catch(() => undefined))?.close(code === NORMAL_CLOSE);
    },
  };
}
