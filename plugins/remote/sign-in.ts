import { describeError, type JsonObject, type SignIn, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import type { Service } from '../_model-api/errors.ts';
import { askOnce } from './exchange.ts';
import type { Link } from './links.ts';
import { type RemoteSettings, withoutSecrets } from './registration.ts';

const LOGIN_MS = 15 * 60_000;
/** A listing of all providers waits for each one's status. */
const STATUS_SECONDS = 10;

const line = z.string().max(500).nullish();
const standing = z.object({ authenticated: z.boolean(), account: line, detail: line });
const page = z.object({
  url: z
    .url({ protocol: /^https?$/, normalize: true })
    .max(8000)
    .nullish(),
  paste: z.boolean().default(false),
  authenticated: z.boolean().optional(),
  detail: line,
});

/** The provider signs in by itself, and keeps its own tokens. The gateway only passes the admin's wishes on. */
export function remoteSignIn(connected: () => Promise<Link>, service: Service, settings: RemoteSettings): SignIn {
  const safe = (text: string) => withoutSecrets(text, settings).replace(/\p{Cc}/gu, ' ');

  async function ask<Reply>(type: 'login' | 'status' | 'logout', shape: z.ZodType<Reply>, options: JsonObject = {}) {
    const link = await connected();
    if (!link.registration.supportsLogin) {
      throw new SwitchboardError('invalid_request', `${service.name} has no sign-in`);
    }
    const timeoutSeconds = Math.min(settings.timeout_seconds, type === 'status' ? STATUS_SECONDS : Infinity);
    const reply = await askOnce(link, { type, options }, { service, timeoutSeconds }).catch((error) => {
      throw new SwitchboardError('invalid_request', safe(error.message));
    });
    const { data, error } = shape.safeParse(reply);
    if (error) {
      const keys = error.issues.map(({ path }) => path.join('.')).join(', ');
      throw new SwitchboardError('invalid_request', `${service.name} answered "${type}" with a faulty ${keys}`);
    }
    return data;
  }

  async function login(options?: JsonObject) {
    const reply = await ask('login', page, options);
    if (reply.url || reply.authenticated !== false) return reply;
    throw new SwitchboardError(
      'invalid_request',
      `${service.name} did not sign in: ${safe(reply.detail ?? 'no reason')}`,
    );
  }

  return {
    async status() {
      try {
        if (!(await connected()).registration.supportsLogin) return undefined;
        const { authenticated, account, detail } = await ask('status', standing);
        return {
          signedIn: authenticated,
          account: account ? safe(account) : undefined,
          detail: detail ? safe(detail) : undefined,
        };
      } catch (error) {
        return { signedIn: false, detail: describeError(error) };
      }
    },
    async begin() {
      const { url, paste } = await login();
      return url ? { url, paste, expiresAt: new Date(Date.now() + LOGIN_MS) } : undefined;
    },
    complete: async (pasted) => void (await login({ pasted })),
    logout: async () => void (await ask('logout', z.unknown())),
  };
}
