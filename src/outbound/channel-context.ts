import type { Assistant, ChannelConfig } from '../config/config.ts';
import { isAllowed } from '../inbound/admission.ts';
import type { Intake } from '../inbound/intake.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { WakeQueue } from '../queue/queue.ts';
import type { ChannelContext } from '../sdk/channel.ts';
import type { PluginContext } from '../sdk/plugin.ts';
import type { Bus } from '../store/bus.ts';
import { interruptionTopic, noteInterruption } from '../store/interruptions.ts';
import type { Store } from '../store/open.ts';
import { markUndelivered } from '../store/outbox.ts';
import { excerpt } from '../text/clip.ts';

export interface ContextParts {
  assistants: ReadonlyMap<string, Assistant>;
  store: Store;
  bus: Bus;
  queue: WakeQueue;
  intake: Intake;
  mask: SecretMask;
}

/** What a channel is given besides what every plugin is. */
export function channelContext(
  assistant: Assistant,
  config: ChannelConfig,
  base: PluginContext,
  parts: ContextParts,
): ChannelContext {
  const { assistants, store, bus, queue, intake, mask } = parts;
  const channel = config.plugin.manifest.name;
  // Limits and allow lists change without a restart.
  const origin = () => {
    const now = assistants.get(assistant.id) ?? assistant;
    return { assistant: now, channel, allow: (now.channels.get(channel) ?? config).allow };
  };
  const own = { assistant: assistant.id, channel };
  return {
    ...base,
    assistant: { id: assistant.id, name: assistant.name },
    webhookUrl: `${base.publicUrl}/webhooks/channels/${channel}/${assistant.id}`,
    receive: async (message) => (await intake.receive({ ...origin(), scope: 'gateway' }, message)).receipt,
    allows: (sender, groups) => isAllowed(origin().allow, { sender, groups }),
    refuse: (sender, reason) => intake.noteRefusal({ ...own, senderId: sender.id, reason: excerpt(reason, 200) }),
    reportUndelivered: (key, reason) => markUndelivered(store.db, own, key, mask.apply(reason)),
    async interrupt({ conversation: key, replyTo }, heard) {
      const noted = await noteInterruption(store.db, { ...own, key }, replyTo, heard);
      if (!noted) return;
      bus.publish(interruptionTopic(noted.turnId));
      queue.wake(noted.wake);
    },
  };
}
