import { LogLevel, type Logger as SdkLogger } from '@slack/web-api';
import { describeError, type Logger } from 'switchboard/sdk';

/** Masks Slack's tokens, and the ticket in a socket's address. */
export function redact(text: string): string {
  return text.replace(/\b(xox[a-z]-|xapp-|ticket=)[\w.-]+/g, '$1…');
}

/**
 * The SDKs' log, as ours. Their failures also reach the channel as errors, which it reports once and with a fix, so
 * here they are only debug lines. Their own debug lines hold whole messages, and are dropped.
 */
export function sdkLogger(logger: Logger): SdkLogger {
  const write = (...values: unknown[]) => logger.debug(`Slack SDK: ${redact(values.map(describeError).join(' '))}`);
  const ignore = () => {};
  return {
    debug: ignore,
    info: write,
    warn: write,
    error: write,
    getLevel: () => LogLevel.INFO,
    setLevel: ignore,
    setName: ignore,
  };
}
