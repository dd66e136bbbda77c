import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { describeError, type PluginStorage, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { digest } from './digest.ts';
import type { EmailSettings } from './manifest.ts';

type OAuth2 = NonNullable<EmailSettings['oauth2']>;

const TIMEOUT_MS = 20_000;
const RENEW_EARLY_MS = 120_000;

const grant = z.object({
  access_token: z.string(),
  expires_in: z.coerce.number().catch(0),
  refresh_token: z.string().nullish(),
});
const refusal = z.object({ error: z.string(), error_description: z.string().catch('') });

/** Access tokens for IMAP and SMTP alike, renewed shortly before they run out. */
export class AccessTokens {
  readonly #settings: OAuth2;
  readonly #storage: PluginStorage;
  #current: { token: string; renewAt: number } | undefined;
  #renewing: Promise<string> | undefined;

  constructor(settings: OAuth2, storage: PluginStorage) {
    this.#settings = settings;
    this.#storage = storage;
  }

  async get(): Promise<string> {
    if (this.#current && Date.now() < this.#current.renewAt) return this.#current.token;
    this.#renewing ??= this.#renew().finally(() => {
      this.#renewing = undefined;
    });
    return this.#renewing;
  }

  /** A server has refused the token. */
  forget(): void {
    this.#current = undefined;
  }

  async #renew(): Promise<string> {
    const { refresh_token: configured } = this.#settings;
    const newest = configured ? newestRefreshToken(configured, this.#storage) : undefined;
    const granted = await requestToken(this.#settings, await newest?.read());
    if (granted.refresh_token) await newest?.write(granted.refresh_token);
    this.#current = { token: granted.access_token, renewAt: Date.now() + granted.expires_in * 1000 - RENEW_EARLY_MS };
    return granted.access_token;
  }
}

/** Microsoft replaces a refresh token as it is used. The newest is kept, encrypted under the one in the config. */
function newestRefreshToken(configured: string, storage: PluginStorage) {
  const name = `refresh:${digest(configured)}`;
  const key = createHash('sha256').update(`key ${configured}`).digest();
  return {
    async read(): Promise<string> {
      const stored = await storage.get(name);
      if (typeof stored !== 'string') return configured;
      const bytes = Buffer.from(stored, 'base64');
      const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12)).setAuthTag(bytes.subarray(-16));
      return Buffer.concat([decipher.update(bytes.subarray(12, -16)), decipher.final()]).toString();
    },
    write(token: string): Promise<void> {
      const nonce = randomBytes(12);
      const cipher = createCipheriv('aes-256-gcm', key, nonce);
      const sealed = Buffer.concat([nonce, cipher.update(token), cipher.final(), cipher.getAuthTag()]);
      return storage.set(name, sealed.toString('base64'));
    },
  };
}

async function requestToken(settings: OAuth2, refreshToken: string | undefined): Promise<z.infer<typeof grant>> {
  const { provider, tenant = 'common', client_id, client_secret } = settings;
  const isMicrosoft = provider === 'microsoft';
  const usualUrl = isMicrosoft
    ? `https://login.microsoftonline.com/${encodeURIComponent(tenant)}/oauth2/v2.0/token`
    : 'https://oauth2.googleapis.com/token';
  const microsoftScope = refreshToken
    ? 'https://outlook.office.com/IMAP.AccessAsUser.All https://outlook.office.com/SMTP.Send offline_access'
    : 'https://outlook.office365.com/.default';
  const scope = settings.scope ?? (isMicrosoft ? microsoftScope : undefined);

  const response = await fetch(settings.token_url ?? usualUrl, {
    method: 'POST',
    redirect: 'error',
    signal: AbortSignal.timeout(TIMEOUT_MS),
    body: new URLSearchParams({
      grant_type: refreshToken ? 'refresh_token' : 'client_credentials',
      client_id,
      ...(client_secret && { client_secret }),
      ...(refreshToken && { refresh_token: refreshToken }),
      ...(scope && { scope }),
    }),
  }).catch((error) => {
    const message = `The OAuth2 server could not be reached: ${describeError(error.cause ?? error)}`;
    throw new SwitchboardError('unavailable', message, { retryable: true });
  });

  const body = await response.json().catch(() => undefined);
  const granted = grant.safeParse(body);
  if (response.ok && granted.success) return granted.data;
  const { data } = refusal.safeParse(body);
  if (!data || response.status === 429 || response.status >= 500) {
    throw new SwitchboardError('unavailable', `The OAuth2 server gave no token (${response.status})`, {
      retryable: true,
    });
  }
  const reason = `${data.error} ${data.error_description}`.replaceAll(refreshToken ?? '\0', '[secret]').trim();
  throw new SwitchboardError('unauthorized', `The OAuth2 server refused: ${reason.slice(0, 300)}`, {
    hint: 'Check oauth2.client_id and client_secret. If the refresh token has expired or was revoked, get a new one.',
  });
}
