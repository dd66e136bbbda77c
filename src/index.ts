// What `import … from 'switchboard'` gives. Its types are its own, so that no room's type becomes a promise.

import { startGateway as startRooms } from './gateway.ts';
import { createLog } from './log/logger.ts';
import { SecretMask } from './log/secret-mask.ts';
import { asSwitchboardError, SwitchboardError } from './sdk/errors.ts';
import { formatProblem } from './yaml/problems.ts';

export interface GatewayOptions {
  /** Left out: `config/switchboard.yaml`, in the working folder. */
  configFile?: string;
  /** `gateway` takes messages in, and `worker` answers them. Left out: `all`, which does both. */
  role?: 'all' | 'gateway' | 'worker';
  /** The variables that the config reads, over those of the `.env` beside it. Left out: `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
}

export interface RunningGateway {
  /** Where it listens, such as `http://127.0.0.1:8080`. */
  readonly url: string;
  /** Stops as `switchboard start` does on SIGTERM. Every call resolves once it has stopped. */
  stop(): Promise<void>;
}

/** Starts a gateway in this process, whose signals and uncaught errors stay the caller's. Fails with a `SwitchboardError`. */
export async function startGateway(options: GatewayOptions = {}): Promise<RunningGateway> {
  const { configFile = 'config/switchboard.yaml', role = 'all', env = process.env } = options;
  if (!['all', 'gateway', 'worker'].includes(role)) {
    throw new SwitchboardError('invalid_request', `There is no role "${role}"`, {
      hint: 'Give all, gateway or worker.',
    });
  }
  const mask = new SecretMask();
  const log = await createLog(mask, 'info');
  const gateway = await startRooms({ configFile, role, env, mask, log }).catch((error) => {
    // The caller will log this, and its cause may hold a secret.
    const { code, message, hint } = asSwitchboardError(error);
    throw new SwitchboardError(code, mask.apply(message), { hint: hint && mask.apply(hint) });
  });
  for (const warning of gateway.config.warnings) log.warn(formatProblem(warning));

  let stopping: Promise<void> | undefined;
  return { url: String(gateway.url), stop: () => (stopping ??= gateway.stop()) };
}
