import type { SecretMask } from '../log/secret-mask.ts';
import type { Registry } from '../registry/registry.ts';
import { checkSettings } from '../registry/settings.ts';
import type { Settings } from '../sdk/settings.ts';
import { TEST_RUN_CHANNEL } from '../store/conversations.ts';
import { TASK_CHANNEL } from '../store/tasks.ts';
import { checkShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { list, text } from '../yaml/shapes.ts';
import type { Assistant, ChannelConfig } from './config.ts';
import { reportAbsent } from './plugins.ts';

/** The ways in that are no plugin and take no channel slot. Their names cannot be a channel's. */
export const FRONTS = ['api', 'terminal', 'test', TEST_RUN_CHANNEL] as const;
export type Front = (typeof FRONTS)[number];

/** Whether the conversations of this channel are calls, which do not wait behind text. */
export const isCall = (assistant: Assistant | undefined, channel: string): boolean =>
  assistant?.channels.get(channel)?.plugin.manifest.channelType === 'voice';

export function resolveChannels(
  assistantId: string,
  written: Record<string, Settings>,
  place: Place,
  { registry, mask }: { registry: Registry; mask: SecretMask },
): Map<string, ChannelConfig> {
  const channels = new Map<string, ChannelConfig>();
  for (const [name, settings] of Object.entries(written)) {
    const at = place.at(name);
    const plugin = registry.find('channel', name);
    if (!plugin) {
      reportAbsent(registry, 'channel', name, at);
      continue;
    }
    if ([...FRONTS, TASK_CHANNEL].includes(name)) {
      at.error(`The name "${name}" is the gateway's own`, 'Rename the plugin.');
    }

    const { channelType, membersOnly } = plugin.manifest;
    const rival = [...channels].find(([, other]) => other.plugin.manifest.channelType === channelType)?.[0];
    if (rival) {
      at.error(
        `"${rival}" and "${name}" are both ${channelType} channels, and an assistant has at most one of each type`,
        `Move "${name}" to a second assistant that has "extends: ${assistantId}".`,
      );
    }
    channels.set(name, {
      plugin,
      settings: checkSettings(plugin.manifest, settings, { place: at, mask, ownKeys: ['allow'] }),
      allow: readAllowList(settings, membersOnly ?? false, at.at('allow')),
    });
  }
  return channels;
}

function readAllowList(settings: Settings, membersOnly: boolean, place: Place): ChannelConfig['allow'] {
  // An `allow` that was written but came out empty must not open the channel to everyone.
  if (membersOnly && !('allow' in settings)) return 'everyone';
  if (settings.allow === undefined || settings.allow === null) {
    place.missing('List who may write to the assistant, or write "allow: everyone".');
    return [];
  }
  // A variable can give a list only as one text.
  const allowed = (checkShape(list(text), settings.allow, place) ?? []).flatMap((entry) =>
    entry.split(/\s*,\s*/).filter(Boolean),
  );
  return allowed.includes('everyone') ? 'everyone' : allowed;
}
