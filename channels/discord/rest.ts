import { REST, type RequestData, RequestMethod, type RouteLike } from 'discord.js';
import { SwitchboardError } from 'switchboard/sdk';
import type { z } from 'zod';
import { discordError } from './errors.ts';
import type { DiscordSettings } from './manifest.ts';

const TIMEOUT_MS = 30_000;

type Call = <Answer>(route: RouteLike, answer: z.ZodType<Answer>, request?: RequestData) => Promise<Answer>;

/** Each call is one attempt, and throws only SwitchboardError. */
export type DiscordApi = Record<'get' | 'post' | 'patch', Call>;

export function discordApi(settings: DiscordSettings): DiscordApi {
  // Left alone, the SDK retries and sits out rate limits, both of which are the outbox's to do.
  const rest = new REST({
    api: settings.api_url.replace(/(\/v\d+)?\/*$/, ''),
    retries: 0,
    timeout: TIMEOUT_MS,
    rejectOnRateLimit: () => true,
  });

  const caller =
    (method: RequestMethod): Call =>
    async (fullRoute, answer, request) => {
      const action = `${method} ${decodeURIComponent(fullRoute)}`;
      // The SDK forgets its token after a 401, and would then give another error in place of that one.
      rest.setToken(settings.bot_token);
      // It also never takes its listener off a signal, so it is not given a lasting one.
      const signal = request?.signal && AbortSignal.any([request.signal]);
      const result = await rest.request({ ...request, signal, method, fullRoute }).catch((error: unknown) => {
        throw discordError(action, error);
      });
      const parsed = answer.safeParse(result);
      if (parsed.success) return parsed.data;
      const details = { retryable: true, hint: 'If it lasts, check api_url.', cause: parsed.error };
      throw new SwitchboardError('unavailable', `Discord's answer to ${action} has an unknown shape`, details);
    };

  return { get: caller(RequestMethod.Get), post: caller(RequestMethod.Post), patch: caller(RequestMethod.Patch) };
}
