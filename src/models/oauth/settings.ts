import type { OAuthDefaults } from '../../sdk/oauth.ts';

/** A provider's `oauth` settings, laid over its manifest's defaults. */
export interface OAuthSettings extends OAuthDefaults {
  clientId: string;
  clientSecret?: string;
  authorizeUrl: string;
  tokenUrl: string;
  redirectUri: string;
}
