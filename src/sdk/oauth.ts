/** What a provider's manifest knows of its vendor's OAuth. An admin gives the client id, and may override the rest. */
export interface OAuthDefaults {
  authorizeUrl?: string;
  tokenUrl?: string;
  /** Where the browser ends up. Nothing needs to listen there. */
  redirectUri?: string;
  scopes?: readonly string[];
  /** More of the consent URL's query. */
  authorizeParams?: Readonly<Record<string, string>>;
  /** The server wants `state` to be the PKCE verifier, and wants it again with the code. */
  stateIsVerifier?: boolean;
  /** How requests to the token endpoint are encoded. `form` when left out. */
  tokenFormat?: 'form' | 'json';
  /** A dotted path to the account's name, in the access token, the ID token or the token response. `sub` when left out. */
  accountClaim?: string;
  /** Where signed-in requests go, if not to the provider's `base_url`. */
  baseUrl?: string;
  /** Sent with signed-in requests. `{account}` in a value stands for the account. */
  headers?: Readonly<Record<string, string>>;
}

/** What a request is to be made with, in place of the API key. */
export interface OAuthAccess {
  /** Fresh: the gateway renews it. */
  accessToken: string;
  baseUrl?: string;
  headers: Record<string, string>;
}
