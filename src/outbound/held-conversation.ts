import type { Metrics } from '../log/metrics.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import type { Extensions } from '../registry/events.ts';
import type { Channel } from '../sdk/channel.ts';
import type { EventData, EventName } from '../sdk/events.ts';
import type { ConversationFacts, HookPayloads } from '../sdk/hooks.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Database } from '../store/database.ts';
import type { Lease } from '../store/leases.ts';
import { settlesWithin } from '../time/deadline.ts';

const TELL_TIMEOUT_MS = 2000;

/** A lease, as whoever works under it sees it. */
export interface HeldLease extends Lease {
  /** Aborts when the lease is lost or handed back. */
  signal: AbortSignal;
  /** Throws unless the lease is surely still ours. A send cannot be fenced, so it asks this first. */
  assertHeld(): void;
}

/** One conversation, as the worker that holds it reaches it. */
export interface HeldConversation extends Extensions {
  db: Database;
  lease: HeldLease;
  /** Undefined if the config no longer has the conversation's channel. */
  channel: Channel | undefined;
  mask: SecretMask;
  log: Logger;
  metrics: Metrics;
}

export function factsOf({ lease: { conversation } }: HeldConversation): ConversationFacts {
  return { assistant: conversation.assistant, channel: conversation.channel, conversationId: conversation.id };
}

/** Tells the channel how a turn is going. The turn does not depend on its hearing. */
export async function tellChannel(
  { channel, log }: HeldConversation,
  news: 'toolStarted' | 'turnEnded',
  replyTo: JsonObject,
): Promise<void> {
  const tell = async () => channel?.[news]?.(replyTo);
  if (channel?.[news]) {
    await settlesWithin(
      TELL_TIMEOUT_MS,
      tell().catch((error) => log.debug({ error }, `The channel's ${news} failed`)),
    );
  }
}

type Place = { assistant: string; channel: string; conversation_id: string };
type ConversationEvent = { [Name in EventName]: EventData[Name] extends Place ? Name : never }[EventName];

/** Tells plugins of something in the conversation. A test is nobody's news. */
export function announce<Name extends ConversationEvent>(
  held: HeldConversation,
  name: Name,
  data: (place: Place) => EventData[Name],
): void {
  const { id, assistant, channel, scope } = held.lease.conversation;
  if (scope !== 'test') held.events.emit(name, data({ assistant, channel, conversation_id: id }));
}

/** Tells plugins of something that went wrong for good. */
export function announceError(
  held: HeldConversation,
  source: Exclude<HookPayloads['on_error']['source'], 'request'>,
  error: string,
): void {
  if (held.lease.conversation.scope === 'test') return;
  if (source !== 'workflow') announce(held, `${source}.set_aside`, (place) => ({ ...place, error }));
  void held.hooks.notify('on_error', { ...factsOf(held), source, error });
}
