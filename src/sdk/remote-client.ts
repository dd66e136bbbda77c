import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { describeError, SwitchboardError } from './errors.ts';
import type { RemoteAddress, RemoteProvider, RemoteRequest } from './remote-provider.ts';

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 5000;
/** The gateway pings every 30 seconds. */
const SILENCE_MS = 75_000;

const requestId = z.string();
const question = z.object({
  type: z.enum(['completion', 'stream', 'login', 'status', 'logout']),
  requestId,
  options: z.object({ providerConfig: z.record(z.string(), z.json()) }).catchall(z.json()),
});
const gatewayFrame = z.discriminatedUnion('type', [
  question,
  z.object({ type: z.literal('cancel'), requestId }),
  z.object({ type: z.literal('registered'), problems: z.array(z.string()) }),
  z.object({ type: z.literal('unregistered') }),
  z.object({ type: z.literal('refused'), message: z.string() }),
]);
const thrown = z.object({
  status: z.number().optional().catch(undefined),
  code: z.string().or(z.number()).optional().catch(undefined),
  retryAfterSeconds: z.number().min(0).optional().catch(undefined),
});

export function keepConnected(provider: RemoteProvider, given: RemoteAddress): { close(): Promise<void> } {
  const { env } = process;
  const { url = env.SWITCHBOARD_PROVIDER_URL, token = env.SWITCHBOARD_PROVIDER_TOKEN } = given;
  const { onProblem = console.error } = given;
  if (!url || !token || !/^(ws|http)s?:\/\//.test(url) || !URL.canParse(url)) {
    throw new SwitchboardError('invalid_request', "The gateway's ws:// or wss:// address, or the token, is missing", {
      hint: 'Pass url and token, or set SWITCHBOARD_PROVIDER_URL and SWITCHBOARD_PROVIDER_TOKEN.',
    });
  }
  if (!provider.complete && !provider.stream) {
    throw new SwitchboardError('invalid_request', 'A provider needs complete, stream or both');
  }

  const closing = new AbortController();
  const { signal } = closing;
  const running = (async () => {
    for (let failures = 0; !signal.aborted; failures++) {
      const socket = new WebSocket(url, { headers: { authorization: `Bearer ${token}` }, handshakeTimeout: 10_000 });
      if (await serve(socket, provider, { signal, onProblem })) failures = 0;
      const delayMs = Math.min(FIRST_DELAY_MS * 2 ** failures, LONGEST_DELAY_MS);
      await sleep(delayMs, undefined, { signal }).catch(() => undefined);
    }
  })();
  return {
    close() {
      closing.abort();
      return running;
    },
  };
}

/** Resolves, when the socket has closed, to whether the provider was registered on it. */
async function serve(
  socket: WebSocket,
  provider: RemoteProvider,
  { signal, onProblem }: { signal: AbortSignal; onProblem(message: string): void },
): Promise<boolean> {
  const open = new Map<string, AbortController>();
  const send = (frame: object) => socket.send(JSON.stringify(frame));
  const silence = setTimeout(() => socket.terminate(), SILENCE_MS);
  let stage: 'new' | 'registered' | 'unregistered' = 'new';
  const leave = () =>
    stage === 'new' ? socket.terminate() : send({ type: 'unregister', providerId: provider.manifest.providerId });

  async function hear(frame: z.infer<typeof gatewayFrame> | undefined) {
    if (frame?.type === 'registered') {
      stage = 'registered';
      for (const problem of frame.problems) onProblem(`In the gateway's config, ${problem}`);
    } else if (frame?.type === 'unregistered') stage = 'unregistered';
    else if (frame?.type === 'refused') onProblem(frame.message);
    else if (frame?.type === 'cancel') open.get(frame.requestId)?.abort();
    else if (frame) {
      const controller = new AbortController();
      open.set(frame.requestId, controller);
      await answer(provider, frame, controller.signal, (part) => send({ ...part, requestId: frame.requestId }));
      open.delete(frame.requestId);
    }
    if (stage === 'unregistered' && open.size === 0) socket.close(1000);
  }

  signal.addEventListener('abort', leave);
  const manifest = { ...provider.manifest, supportsLogin: Boolean(provider.signIn) };
  socket.on('open', () => send({ type: 'register', manifest }));
  socket.on('ping', () => silence.refresh());
  socket.on('error', (error) => signal.aborted || onProblem(`No connection to the gateway: ${describeError(error)}`));
  socket.on('message', (text) => hear(gatewayFrame.safeParse(JSON.parse(String(text))).data));
  await new Promise((closed) => socket.once('close', closed));

  clearTimeout(silence);
  signal.removeEventListener('abort', leave);
  for (const controller of open.values()) controller.abort();
  return stage !== 'new';
}

async function answer(
  provider: RemoteProvider,
  { type, options }: z.infer<typeof question>,
  signal: AbortSignal,
  send: (part: object) => void,
): Promise<void> {
  const request: RemoteRequest = { options, signal, working: () => send({ type: 'working' }) };
  try {
    if (type !== 'completion' && type !== 'stream') {
      send({ type: 'reply', response: (await provider.signIn?.[type](request)) ?? {} });
    } else if (provider.stream && (type === 'stream' || !provider.complete)) {
      for await (const chunk of provider.stream(request)) {
        if (signal.aborted) return;
        send({ type: 'chunk', chunk });
      }
      send({ type: 'reply' });
    } else send({ type: 'reply', response: await provider.complete?.(request) });
  } catch (error) {
    const { status, code, retryAfterSeconds } = thrown.safeParse(error).data ?? {};
    send({ type: 'error', error: { message: describeError(error), code: status ?? code, retryAfterSeconds } });
  }
}
