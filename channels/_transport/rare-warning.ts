import type { Logger } from 'switchboard/sdk';

const QUIET_MS = 60_000;

/** Gives a way to warn at most once a minute: anyone can send a bad request, so they do not each get a line in the log. */
export function rareWarning(logger: Logger): (message: string) => void {
  let quietUntil = 0;
  return (message) => {
    if (Date.now() < quietUntil) return;
    quietUntil = Date.now() + QUIET_MS;
    logger.warn(message);
  };
}
