import type { Log } from '../log/logger.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { HttpClient } from '../net/guarded-client.ts';
import type { Provider } from '../sdk/provider.ts';
import type { Environment } from '../yaml/references.ts';

/** `gateway` takes messages in, `worker` answers them, and `all` does both. `local` is a command that runs its own turns. */
export type Role = 'all' | 'gateway' | 'worker' | 'local';

export interface GatewayOptions {
  configFile: string;
  role: Role;
  env: Environment;
  mask: SecretMask;
  log: Log;
  /** For scenarios: what stands between the turns and the clock, the models and the network. */
  now?(): Date;
  wrapProvider?(provider: Provider, id: string): Provider;
  wrapHttp?(client: HttpClient): HttpClient;
  /** The two wrappers give every answer themselves, so keys and tokens may be missing. */
  withoutCredentials?: boolean;
}
