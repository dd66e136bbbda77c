import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

export const PROVIDER_TOKEN = 'provider-token-0123456789';

export const doorOf = (url: string, id = 'my-llm') => `${url.replace('http', 'ws')}/webhooks/plugins/remote/${id}`;

export const textChunk = (content: string) => ({ choices: [{ delta: { content } }] });
export const completion = (content: string) => ({ choices: [{ message: { content }, finish_reason: 'stop' }] });

type Frame = ReturnType<typeof JSON.parse>;
export type Answering = (frame: Frame, answer: (type: string, rest?: object) => void) => unknown;

/** A provider that speaks the documented protocol by itself. Resolves once its manifest has been answered. */
export async function rawProvider(url: string, manifest: object, answering: Answering, token = PROVIDER_TOKEN) {
  const socket = new WebSocket(url, { headers: { authorization: `Bearer ${token}` } });
  onTestFinished(() => socket.terminate());
  const frames: Frame[] = [];
  const send = (frame: object) => socket.send(JSON.stringify(frame));
  socket.on('message', (text) => {
    const frame = JSON.parse(String(text));
    frames.push(frame);
    if (frame.options) answering(frame, (type, rest) => send({ type, requestId: frame.requestId, ...rest }));
  });
  const closed = new Promise((resolve) => socket.once('close', resolve));
  await once(socket, 'open');
  send({ type: 'register', manifest: { providerId: 'My LLM', name: 'Mine', ...manifest } });
  await once(socket, 'message');
  return { socket, frames, send, closed, ofType: (type: string) => frames.filter((frame) => frame.type === type) };
}

/** The files of a plugin that the gateway launches. */
export const packagePlugin = (name: string, files: Record<string, string>, command?: string[]) => ({
  [`plugins/${name}/package.json`]: JSON.stringify({
    type: 'module',
    version: '2.0.0',
    switchboard: { plugin: { type: 'llm', triggers: [{ type: 'startup' }], command } },
  }),
  ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`plugins/${name}/${file}`, text])),
});
