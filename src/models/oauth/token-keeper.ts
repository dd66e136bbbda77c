import { z } from 'zod';
import type { SecretMask } from '../../log/secret-mask.ts';
import { asSwitchboardError, SwitchboardError } from '../../sdk/errors.ts';
import type { Logger } from '../../sdk/plugin.ts';
import { changeTokens, readTokens, writeTokens } from '../../store/credentials/provider-tokens.ts';
import { seal, unseal } from '../../store/credentials/seal.ts';
import type { Database } from '../../store/database.ts';
import type { OAuthSettings } from './settings.ts';
import { requestTokens, TOKEN_TIMEOUT_MS, type Tokens, tokensSchema } from './token-endpoint.ts';

/** Tokens are renewed for as long as the process lives, so only the latest stay in the mask. */
const MASKED_TOKENS = 20;

/** Tokens, or why there are none any more, or neither. */
const standingSchema = z.object({ tokens: tokensSchema.optional(), lapsed: z.string().optional() });
type Standing = z.infer<typeof standingSchema>;

export interface OAuthParts {
  db: Database;
  key: Buffer;
  mask: SecretMask;
  log: Logger;
}

/** One provider's tokens: sealed in the store, and renewed by one process at a time. */
export class TokenKeeper {
  readonly #provider: string;
  readonly #settings: OAuthSettings;
  readonly #parts: OAuthParts;
  /** Sealed under this, tokens are never offered to a server or client other than the one that they came from. */
  readonly #label: string;
  readonly #masked = new Set<string>();
  #renewing: Promise<Standing> | undefined;
  /** The latest renewal. If storing it failed, this is the only copy of a refresh token that has rotated. */
  #renewal: { of: string; standing: Standing } | undefined;

  constructor(provider: string, settings: OAuthSettings, parts: OAuthParts) {
    this.#provider = provider;
    this.#settings = settings;
    this.#parts = parts;
    this.#label = JSON.stringify([provider, settings.tokenUrl, settings.clientId]);
  }

  async read(): Promise<Standing> {
    return this.#open(await readTokens(this.#parts.db, this.#provider));
  }

  keep(tokens: Tokens): Promise<void> {
    return writeTokens(this.#parts.db, this.#provider, this.#seal({ tokens }));
  }

  /** Tokens that are good to use, and newer than those that the service has just `refused`. */
  async fresh(refused?: Tokens): Promise<Tokens> {
    const tokens = this.#orSignedOut(await this.read());
    const { renewAt = Infinity, expiresAt = Infinity } = tokens;
    const wasRefused = tokens.revision === refused?.revision;
    if (!wasRefused && Date.now() < (tokens.refreshToken ? renewAt : expiresAt)) return tokens;

    this.#renewing ??= this.#renewAlone(tokens).finally(() => {
      this.#renewing = undefined;
    });
    const standing = await this.#renewing.catch((error) => {
      if (wasRefused || Date.now() >= expiresAt) throw error;
      this.#parts.log.warn({ provider: this.#provider, error }, 'A token could not be renewed, but is still good');
      return { tokens };
    });
    return this.#orSignedOut(standing);
  }

  /** No caller's signal reaches this: a renewal that was given up on might have rotated the refresh token. */
  async #renewAlone(stale: Tokens): Promise<Standing> {
    const lock = { provider: this.#provider, longestMs: 2 * TOKEN_TIMEOUT_MS };
    const sealed = await changeTokens(this.#parts.db, lock, async (stored) => {
      if (this.#open(stored).tokens?.revision !== stale.revision) return undefined;
      if (this.#renewal?.of !== stale.revision) {
        this.#renewal = { of: stale.revision, standing: await this.#renew(stale) };
      }
      return this.#seal(this.#renewal.standing);
    });
    return this.#open(sealed);
  }

  async #renew({ refreshToken, account }: Tokens): Promise<Standing> {
    if (!refreshToken) return this.#lapse('The token has run out, and the server gave no refresh token');
    try {
      const tokens = await requestTokens(this.#settings, { grant_type: 'refresh_token', refresh_token: refreshToken });
      return {
        tokens: { ...tokens, refreshToken: tokens.refreshToken ?? refreshToken, account: tokens.account ?? account },
      };
    } catch (error) {
      if (asSwitchboardError(error).code !== 'invalid_grant') throw error;
      return this.#lapse(this.#parts.mask.describe(error));
    }
  }

  #lapse(lapsed: string): Standing {
    this.#parts.log.error({ provider: this.#provider, reason: lapsed }, 'A sign-in has lapsed, and must be made again');
    return { lapsed };
  }

  #orSignedOut({ tokens, lapsed }: Standing): Tokens {
    if (tokens) return tokens;
    throw new SwitchboardError('signed_out', lapsed ?? 'Nobody has signed in', {
      hint: `Run: switchboard providers login ${this.#provider}`,
    });
  }

  #seal(standing: Standing): Buffer {
    this.#hide(standing);
    return seal(this.#parts.key, this.#label, JSON.stringify(standing));
  }

  #open(sealed: Buffer | undefined): Standing {
    if (!sealed) return {};
    const json = unseal(this.#parts.key, this.#label, sealed);
    if (!json) return { lapsed: 'The sign-in was made with another client_id, token_url or encryption key' };
    const standing = standingSchema.parse(JSON.parse(json));
    this.#hide(standing);
    return standing;
  }

  #hide({ tokens }: Standing): void {
    const { mask } = this.#parts;
    for (const token of [tokens?.accessToken, tokens?.refreshToken]) {
      if (!token) continue;
      mask.add(token);
      this.#masked.delete(token);
      this.#masked.add(token);
    }
    for (const old of [...this.#masked].slice(0, -MASKED_TOKENS)) {
      mask.remove(old);
      this.#masked.delete(old);
    }
  }
}
