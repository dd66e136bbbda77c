import type { Assistant, ChannelConfig } from '../config/config.ts';
import { createChannel } from '../registry/instantiate.ts';
import type { Channel } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { PluginContext } from '../sdk/plugin.ts';

/** A channel that is made only to be asked things. Whatever it does, no message can come in through it. */
export function deafChannel({ id, name }: Assistant, config: ChannelConfig, base: PluginContext): Promise<Channel> {
  const { plugin, settings } = config;
  const refuse = () => Promise.reject(new SwitchboardError('unsupported', 'This process takes no messages'));
  return createChannel(plugin, {
    ...base,
    settings,
    assistant: { id, name },
    webhookUrl: `${base.publicUrl}/webhooks/channels/${plugin.manifest.name}/${id}`,
    allows: () => false,
    receive: refuse,
    refuse,
    reportUndelivered: refuse,
    interrupt: refuse,
  });
}
