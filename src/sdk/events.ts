import type { Json } from './json.ts';

// Events leave the process as JSON, so their keys are snake_case.

type InConversation = { assistant: string; channel: string; conversation_id: string };
type OfRun = InConversation & {
  workflow: string;
  run_id: string;
  state: string;
  sender: string;
  data: Record<string, Json>;
};
type OfChannel = { assistant: string; channel: string; detail: string };
type OfModel = { provider: string; model: string; detail: string };
type OfCap = {
  scope: 'deployment' | 'assistant' | 'sender';
  period: 'day' | 'month';
  assistant: string | null;
  sender: string | null;
  cap_usd: number;
  spent_usd: number;
};

export interface EventData {
  'message.received': InConversation & { sender: string; text: string };
  'message.refused': { assistant: string; channel: string; sender: string; reason: string };
  'message.set_aside': InConversation & { error: string };
  'reply.sent': InConversation & { text: string };
  'reply.set_aside': InConversation & { error: string };
  'conversation.handed_over': InConversation & { sender: string; reason: string; summary: string | null };
  'conversation.handed_back': InConversation;
  'task.completed': InConversation & { task: string; output_type: string; result: Json };
  'tool.called': InConversation & { tool: string; ok: boolean };
  'workflow.started': OfRun;
  'workflow.state_changed': OfRun;
  'workflow.completed': OfRun;
  'workflow.abandoned': OfRun & { reason: string };
  'channel.down': OfChannel;
  'channel.up': OfChannel;
  'model.down': OfModel;
  'model.up': OfModel;
  'spend.cap_near': OfCap;
  'spend.cap_reached': OfCap;
  'plugin.failed': { plugin: string; during: string; error: string };
}

export type EventName = keyof EventData;

export type GatewayEvent<Name extends EventName = EventName> = {
  [N in Name]: { id: string; name: N; at: string; data: EventData[N] };
}[Name];

/** The events that a name, or a pattern such as `workflow.*` or `*`, stands for. */
export type EventsMatching<Pattern extends string> = GatewayEvent<
  Pattern extends EventName
    ? Pattern
    : Pattern extends `${infer Prefix}*`
      ? Extract<EventName, `${Prefix}${string}`>
      : EventName
>;
