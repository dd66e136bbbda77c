import { createHash, timingSafeEqual } from 'node:crypto';
import type { PluginRoute, SocketHandler } from 'switchboard/sdk';

const MAX_CONNECTIONS = 16;

const digest = (text: string) => createHash('sha256').update(text).digest();

/** The route by which a provider that somebody else runs comes in. */
export function door(token: string, handler: SocketHandler): PluginRoute {
  let connections = 0;
  const socket: SocketHandler = {
    ...handler,
    open(opened) {
      const listener = handler.open(opened);
      connections += 1;
      return {
        message: (text) => listener.message(text),
        closed(code) {
          connections -= 1;
          return listener.closed?.(code);
        },
      };
    },
  };
  return {
    public: true,
    async handle({ headers }) {
      if (!timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`))) {
        return { status: 401, body: 'Send "Authorization: Bearer <token>", with the token of this provider.' };
      }
      if (connections >= MAX_CONNECTIONS) {
        return { status: 429, body: `This provider has ${MAX_CONNECTIONS} connections already.` };
      }
      return { status: 101, socket };
    },
  };
}
