import { ApplicationFlags, GatewayCloseCodes, Routes } from 'discord.js';
import { type DoctorCheck, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import { closeError } from './errors.ts';
import type { DiscordApi } from './rest.ts';

/** The first is the portal's switch, and the second is what a large bot is granted on review. */
const MESSAGE_CONTENT = ApplicationFlags.GatewayMessageContentLimited | ApplicationFlags.GatewayMessageContent;

/** By REST alone: a socket would use up one of the day's logins. */
export function doctorChecks(api: DiscordApi): DoctorCheck[] {
  async function run(signal: AbortSignal): Promise<string> {
    const { username } = await api.get(Routes.user(), z.object({ username: z.string() }), { signal });
    const { flags } = await api.get(Routes.currentApplication(), z.object({ flags: z.number().default(0) }), {
      signal,
    });
    if (flags & MESSAGE_CONTENT) return `@${username}, with the Message Content Intent`;
    const { hint } = closeError(GatewayCloseCodes.DisallowedIntents);
    throw new SwitchboardError('unauthorized', 'The token is good, but the bot may not read messages', { hint });
  }
  return [{ name: 'bot token and intent', run }];
}
