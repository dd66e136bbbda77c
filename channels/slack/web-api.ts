import { WebClient, type WebClientOptions } from '@slack/web-api';
import { type Logger, SwitchboardError } from 'switchboard/sdk';
import type { z } from 'zod';
import { bufferedFetch } from './buffered-fetch.ts';
import { slackError } from './errors.ts';
import type { SlackSettings } from './manifest.ts';
import { sdkLogger } from './sdk-logger.ts';

const TIMEOUT_MS = 15_000;

/** One attempt at a Web API method. It throws only SwitchboardError. */
export type CallSlack = <Answer>(
  method: string,
  args: Record<string, unknown>,
  answer: z.ZodType<Answer>,
) => Promise<Answer>;

/** Left alone, the SDK has no timeout and retries for half an hour, which would post twice and stall the outbox. */
export function clientOptions(settings: SlackSettings, logger: Logger, timeoutMs = TIMEOUT_MS): WebClientOptions {
  return {
    slackApiUrl: settings.api_url,
    logger: sdkLogger(logger),
    fetch: bufferedFetch,
    timeout: timeoutMs,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
  };
}

export function webApi(settings: SlackSettings, logger: Logger, timeoutMs?: number): CallSlack {
  const client = new WebClient(settings.bot_token, clientOptions(settings, logger, timeoutMs));
  return async (method, args, answer) => {
    const result = await client.apiCall(method, args).catch((error: unknown) => {
      throw slackError(method, error);
    });
    const parsed = answer.safeParse(result);
    if (parsed.success) return parsed.data;
    const details = { retryable: true, cause: parsed.error };
    throw new SwitchboardError('unavailable', `Slack's answer to ${method} has an unknown shape`, details);
  };
}
