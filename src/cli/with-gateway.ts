import { type Gateway, startGateway } from '../gateway.ts';
import { createLog, type LogLevel } from '../log/logger.ts';
import type { Invocation } from './invocation.ts';

/** Works on a gateway of the command's own, which starts no channel and takes only its own conversations. */
export async function withGateway<T>(
  invocation: Invocation,
  level: LogLevel,
  work: (gateway: Gateway) => Promise<T>,
): Promise<T> {
  const gateway = await startGateway({ ...invocation, role: 'local', log: await createLog(invocation.mask, level) });
  try {
    return await work(gateway);
  } finally {
    await gateway.stop();
  }
}
