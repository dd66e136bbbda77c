export interface SignInStatus {
  signedIn: boolean;
  account?: string;
  /** Of the present access token, which is renewed by itself. */
  expiresAt?: Date;
  /** Why an earlier sign-in no longer holds. */
  detail?: string;
}

/** How an admin connects a provider to an account. The commands and routes know nothing more of it than this. */
export interface SignIn {
  /** Undefined: it turns out to have no sign-in. */
  status(): Promise<SignInStatus | undefined>;
  /** Gives the page on which the admin consents, or nothing if the sign-in needed no more than asking. */
  begin(): Promise<{ url: string; expiresAt: Date; paste: boolean } | undefined>;
  /** Takes what the admin pasted back. Left out where nothing is pasted. */
  complete?(pasted: string): Promise<void>;
  logout(): Promise<void>;
}
