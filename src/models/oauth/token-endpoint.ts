import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { describeError, SwitchboardError } from '../../sdk/errors.ts';
import { isRecord } from '../../sdk/json.ts';
import { excerpt } from '../../text/clip.ts';
import type { OAuthSettings } from './settings.ts';

export const TOKEN_TIMEOUT_MS = 20_000;
const MAX_ANSWER_BYTES = 262_144;
const RENEW_AHEAD_MS = 60_000;
const LONGEST_LIFE_MS = 365 * 86_400_000;
/** The standard's word for a code or refresh token that is no good, and OpenAI's. */
const DEAD_GRANT = /invalid_grant|refresh_token_(expired|reused|invalidated)/;

export const tokensSchema = z.object({
  /** Differs after each renewal, even if the server gave the same access token again. */
  revision: z.string(),
  accessToken: z.string(),
  refreshToken: z.string().optional(),
  account: z.string().optional(),
  /** Both in milliseconds since 1970. Left out: the token is used until it is refused. */
  expiresAt: z.number().optional(),
  renewAt: z.number().optional(),
});
export type Tokens = z.infer<typeof tokensSchema>;

const granted = z.looseObject({
  access_token: z.string().regex(/^[!-~]+$/),
  refresh_token: z.string().nullish(),
  id_token: z.string().nullish(),
  expires_in: z.coerce.number().nullish().catch(undefined),
});

const refusal = z.union([
  z.object({ error: z.string(), error_description: z.string().nullish() }),
  z.object({ error: z.object({ code: z.string().nullish(), message: z.string() }) }).transform(({ error }) => error),
]);

/** Trades a code or a refresh token. Throws `invalid_grant` if that will never be taken, and `unauthorized` if the client is at fault. */
export async function requestTokens(settings: OAuthSettings, grant: Record<string, string>): Promise<Tokens> {
  const server = `The OAuth server at ${new URL(settings.tokenUrl).host}`;
  const askedAt = Date.now();
  const { status, body } = await post(settings, grant).catch((cause) => {
    const code = cause instanceof Error && cause.name === 'TimeoutError' ? 'timeout' : 'unavailable';
    const reason = describeError((cause instanceof Error && cause.cause) || cause);
    throw new SwitchboardError(code, `${server} gave no answer: ${reason}`, {
      retryable: true,
      hint: 'Check oauth.token_url, and that this host can reach it.',
    });
  });
  const answer = status < 300 ? granted.safeParse(body).data : undefined;
  if (answer) return toTokens(answer, settings, askedAt);

  const reason = Object.values(refusal.safeParse(body).data ?? {}).filter(Boolean);
  const message = `${server} answered ${status}: ${excerpt(reason.join(': ') || 'no access token', 300)}`;
  if (status >= 500 || status === 429) throw new SwitchboardError('unavailable', message, { retryable: true });
  if (DEAD_GRANT.test(reason.join())) throw new SwitchboardError('invalid_grant', message);
  throw new SwitchboardError('unauthorized', message, { hint: "Check the provider's oauth settings." });
}

async function post({ tokenUrl, tokenFormat, clientId, clientSecret }: OAuthSettings, grant: Record<string, string>) {
  const fields = { ...grant, client_id: clientId, ...(clientSecret && { client_secret: clientSecret }) };
  const isJson = tokenFormat === 'json';
  const response = await fetch(tokenUrl, {
    method: 'POST',
    headers: { accept: 'application/json', ...(isJson && { 'content-type': 'application/json' }) },
    body: isJson ? JSON.stringify(fields) : new URLSearchParams(fields),
    // A redirect would carry the grant to an address that the admin did not name.
    redirect: 'manual',
    signal: AbortSignal.timeout(TOKEN_TIMEOUT_MS),
  });
  let bytes = Buffer.alloc(0);
  for await (const chunk of response.body ?? []) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_ANSWER_BYTES) throw new Error('it sent more than 256 KB');
  }
  return { status: response.status, body: recordIn(bytes) };
}

function toTokens(answer: z.infer<typeof granted>, { accountClaim = 'sub' }: OAuthSettings, askedAt: number): Tokens {
  const { access_token, refresh_token, id_token, expires_in, ...rest } = answer;
  const claims = claimsOf(access_token);
  const statedMs = expires_in ? expires_in * 1000 : Number(claims.exp) * 1000 - askedAt;
  const lifeMs = Math.min(Math.max(statedMs, 0), LONGEST_LIFE_MS);
  return {
    revision: randomUUID(),
    accessToken: access_token,
    refreshToken: refresh_token || undefined,
    account: [claims, claimsOf(id_token), rest].map((source) => claimAt(source, accountClaim)).find(Boolean),
    ...(!Number.isNaN(lifeMs) && {
      expiresAt: askedAt + lifeMs,
      renewAt: askedAt + lifeMs - Math.min(RENEW_AHEAD_MS, lifeMs / 2),
    }),
  };
}

function recordIn(json: Buffer): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(json.toString());
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

/** The signature goes unchecked: the token came straight from its issuer, and its claims grant nothing here. */
const claimsOf = (token: string | null | undefined) => recordIn(Buffer.from(token?.split('.')[1] ?? '', 'base64url'));

/** A claim's own name may have dots in it, as a URL does. */
function claimAt(source: unknown, path: string): string | undefined {
  if (!isRecord(source)) return undefined;
  const value = source[path];
  if (typeof value === 'string' || typeof value === 'number') return excerpt(String(value), 300);
  return Object.keys(source)
    .filter((name) => path.startsWith(`${name}.`))
    .map((name) => claimAt(source[name], path.slice(name.length + 1)))
    .find(Boolean);
}
