import type { ServerConfig } from '../config/config.ts';
import { DEPLOYMENT_HEADER, deploymentMark } from '../http/deployment-mark.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { isRecord } from '../sdk/json.ts';
import type { Check } from './outcome.ts';

/** What a proxy answers when nothing is behind it. */
const NOBODY_BEHIND = [502, 503, 504];

/** With no gateway running it cannot pass, but a bad name, a bad certificate or someone else's server still fails. */
export const publicUrlCheck = (
  { publicUrl, host, port }: ServerConfig,
  deployment: { id: string; isRunning(): Promise<boolean> } | undefined,
): Check => ({
  name: 'public URL',
  fix: `Check server.public_url, its DNS and its certificate, and that it forwards /healthz and /webhooks to ${host}:${port}.`,
  async run(signal) {
    if (!publicUrl) return { skipped: 'server.public_url is not set. Only webhooks and sign-ins need it' };
    if (!deployment) return { skipped: 'It needs the database' };
    const url = `${publicUrl}/healthz`;
    const unanswered = async (what: string) => {
      if (await deployment.isRunning()) throw new SwitchboardError('unavailable', `${url} ${what}`);
      return { skipped: `No gateway is running, and ${url} ${what}. Start one, and try again` };
    };

    let response: Response;
    try {
      response = await fetch(url, { signal, redirect: 'manual' });
    } catch (error) {
      const cause = (error instanceof Error && error.cause) || error;
      if (isRecord(cause) && cause.code === 'ECONNREFUSED') return unanswered('refuses connections');
      throw new SwitchboardError('unavailable', `${url} cannot be reached: ${describeError(cause)}`);
    }
    await response.body?.cancel();

    const mark = response.headers.get(DEPLOYMENT_HEADER);
    if (mark === deploymentMark(deployment.id)) return `${publicUrl} reaches this deployment`;
    if (mark) throw new SwitchboardError('conflict', `${publicUrl} reaches another Switchboard, on another database`);
    if (NOBODY_BEHIND.includes(response.status)) return unanswered(`answers HTTP ${response.status}`);
    const location = response.headers.get('location');
    if (location) {
      throw new SwitchboardError('invalid_config', `${url} redirects to ${location}`, {
        hint: 'Set server.public_url to the final address: webhooks are signed for the address that they are sent to.',
      });
    }
    throw new SwitchboardError('not_found', `${url} answers HTTP ${response.status}, and not as a gateway does`);
  },
});
