import { hostChannel } from 'switchboard/testing';
import { onTestFinished } from 'vitest';
import sms from '../channels/sms/channel.ts';
import voice from '../channels/voice/channel.ts';
import manifest, { type VoiceSettings } from '../channels/voice/manifest.ts';
import { startTwilio } from './stand-ins/twilio.ts';

export const VOICE_DEFAULTS = Object.fromEntries(
  Object.entries(manifest.configSchema).flatMap(([key, field]) => ('default' in field ? [[key, field.default]] : [])),
) as VoiceSettings;

async function hosted<S, ReplyTo>(create: Parameters<typeof hostChannel<S, ReplyTo>>[0], settings: object) {
  const [twilio, host] = await Promise.all([startTwilio(), hostChannel(create)]);
  onTestFinished(async () => {
    twilio.close();
    await host.close();
  });
  const channel = await host.create({ ...settings, ...twilio.settings } as S);
  return {
    twilio,
    host,
    channel,
    url: `${host.webhookUrl}/inbound`,
    stored: () => host.inbox.stored.map(({ text }) => text),
  };
}

/** Each channel on a stand-in Twilio and a gateway in memory, which end with the test. */
export const smsChannel = () => hosted(sms, {});
export const voiceChannel = (settings: Partial<VoiceSettings> = {}) =>
  hosted(voice, { ...VOICE_DEFAULTS, ...settings });
