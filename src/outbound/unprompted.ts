import { FRONTS } from '../config/channels.ts';
import type { WakeQueue } from '../queue/queue.ts';
import type { Hooks } from '../registry/hooks.ts';
import type { Channel } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { PluginContext } from '../sdk/plugin.ts';
import type { Database } from '../store/database.ts';
import { storeUnprompted, type Unprompted } from '../store/outbox.ts';

export interface Addressee {
  assistant: string;
  channel: string;
  address: string;
}

export type FindChannel = (assistant: string, name: string) => Channel | undefined;

/** Where a message to an address goes. Throws if it cannot go there. */
export function placeOf(
  { assistant, channel: name, address }: Addressee,
  findChannel: FindChannel,
): Omit<Unprompted, 'text'> {
  const channel = name !== 'api' && FRONTS.some((front) => front === name) ? undefined : findChannel(assistant, name);
  if (!channel) throw new SwitchboardError('not_found', `The assistant "${assistant}" has no channel "${name}"`);
  if (!channel.destination) {
    throw new SwitchboardError('unsupported', `The ${name} channel cannot begin a conversation`);
  }
  if (!address) throw new SwitchboardError('invalid_request', 'The address is empty');
  const { conversation: key, replyTo, shared = false } = channel.destination(address);
  return { replyTo, conversation: { assistant, channel: name, key, shared, scope: 'gateway' } };
}

/** The message as the posting hooks leave it, or nothing if they veto it. Its conversation may not exist yet. */
export async function screened(message: Unprompted, hooks: Hooks): Promise<Unprompted[]> {
  const { assistant, channel } = message.conversation;
  const { text, veto } = await hooks.decide('before_reply_posting', { assistant, channel, text: message.text });
  return veto || !text.trim() ? [] : [{ ...message, text }];
}

interface Parts {
  db: Database;
  queue: WakeQueue;
  hooks: Hooks;
  mask: { apply(text: string): string };
  findChannel: FindChannel;
}

/** Sends a message that no turn wrote. */
export function unpromptedSender({ db, queue, hooks, mask, findChannel }: Parts): PluginContext['send'] {
  return async (to, text, { once } = {}) => {
    const message = {
      ...placeOf(to, findChannel),
      text: mask.apply(text),
      once: once && JSON.stringify([to.assistant, to.channel, to.address, once]),
    };
    for (const passed of await screened(message, hooks)) queue.wake(await storeUnprompted(db, passed));
  };
}
