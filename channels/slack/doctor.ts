import { type DoctorCheck, type Logger, SwitchboardError } from 'switchboard/sdk';
import { z } from 'zod';
import type { SlackSettings } from './manifest.ts';
import { SCOPES } from './setup-docs.ts';
import { webApi } from './web-api.ts';

/** The SDK copies the scopes here from the header x-oauth-scopes. */
const identity = z.object({
  user: z.string(),
  team: z.string(),
  response_metadata: z.object({ scopes: z.array(z.string()).optional() }).optional(),
});

export function doctorChecks(settings: SlackSettings, logger: Logger): DoctorCheck[] {
  async function botToken(): Promise<string> {
    const { user, team, response_metadata } = await webApi(settings, logger)('auth.test', {}, identity);
    const granted = response_metadata?.scopes;
    if (!granted) return `@${user} in ${team}. The answer did not list its scopes`;
    const missing = SCOPES.filter((scope) => !granted.includes(scope));
    if (missing.length === 0) return `@${user} in ${team}, with every scope that it needs`;
    throw new SwitchboardError('missing_scope', `The token is good, but lacks ${missing.join(', ')}`, {
      hint: 'Add those under OAuth & Permissions, Bot Token Scopes, and install the app again.',
    });
  }

  /** The address that Slack gives is never opened: a socket would take a share of the events. */
  async function appToken(token: string): Promise<string> {
    await webApi({ ...settings, bot_token: token }, logger)('apps.connections.open', {}, z.object({ url: z.string() }));
    return 'It may open a socket';
  }

  const { app_token } = settings;
  return [
    { name: 'bot token and scopes', run: botToken },
    ...(app_token ? [{ name: 'app token', run: () => appToken(app_token) }] : []),
  ];
}
