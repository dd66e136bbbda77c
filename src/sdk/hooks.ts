import type { InboundMessage, Sender, WebhookRequest } from './channel.ts';
import type { Json, JsonObject } from './json.ts';

/** Lower runs first. Any number will do. */
export const HookPriority = { HIGHEST: 0, HIGH: 25, NORMAL: 50, LOW: 75, LOWEST: 100 } as const;

export interface HookOptions {
  priority?: number;
  /** 5,000 when left out. A hook that takes longer counts as one that threw. */
  timeoutMs?: number;
}

export interface ConversationFacts {
  assistant: string;
  channel: string;
  conversationId: string;
}

interface WebhookFacts {
  plugin: string;
  /** Set for a channel's route. */
  assistant?: string;
  path: string;
}

/** An admin, as a way of signing in has named them. */
export interface AdminIdentity {
  id: string;
  name?: string;
}

type SenderFacts = { assistant: string; channel: string; message: InboundMessage; allowed: boolean };
type ToolCallFacts = ConversationFacts & { sender: Sender; tool: string; input: JsonObject };

/** What each hook is given. */
export interface HookPayloads {
  app_startup: { role: string };
  app_shutdown: { role: string };
  /** Something was set aside, a run failed, or a request failed by a fault of the gateway's. */
  on_error: { source: 'message' | 'reply' | 'workflow' | 'request'; error: string } & Partial<ConversationFacts>;
  on_plugin_error: { plugin: string; during: string; error: string };

  before_webhook_setup: WebhookFacts & { url: string };
  after_webhook_setup: WebhookFacts & { url: string };
  before_webhook_processing: WebhookFacts & { request: WebhookRequest };
  after_webhook_processing: WebhookFacts & { status: number };
  /** `allowed` is what the allow list, and the hooks before this one, have said. */
  before_sender_authorization: SenderFacts;
  after_sender_authorization: SenderFacts;
  /** Text from outside, on its way to the store and so to a model. */
  before_input_storage: {
    assistant: string;
    channel: string;
    source: 'message' | 'file' | 'tool_result';
    text: string;
  };
  /** `note` is told to the model. `reply` answers in its place. */
  before_reply_generation: ConversationFacts & { sender: Sender; texts: string[]; note?: string; reply?: string };
  after_reply_generation: ConversationFacts & { sender: Sender; text: string };
  /** A message to an address has no `conversationId`: its conversation may not exist yet. */
  before_reply_posting: { assistant: string; channel: string; conversationId?: string; text: string };
  after_reply_posting: ConversationFacts & { text: string };
  before_tool_call: ToolCallFacts;
  after_tool_call: ToolCallFacts & { ok: boolean; result: Json };
  /** `method` is `token`, or the name of an authentication plugin. */
  before_user_authentication: { method: string; identity: AdminIdentity };
  after_user_authentication: { method: string; identity: AdminIdentity };
  before_user_logout: { identity: AdminIdentity };
  after_user_logout: { identity: AdminIdentity };
}

export type HookName = keyof HookPayloads;

/** What of its payload each `before_` hook may change. */
export const HOOK_CHANGES = {
  before_webhook_setup: [],
  before_webhook_processing: ['request'],
  before_sender_authorization: ['allowed'],
  before_input_storage: ['text'],
  before_reply_generation: ['texts', 'note', 'reply'],
  before_reply_posting: ['text'],
  before_tool_call: ['input'],
  before_user_authentication: ['identity'],
  before_user_logout: [],
} as const satisfies { [Name in HookName]?: (keyof HookPayloads[Name])[] };

export type BeforeHook = keyof typeof HOOK_CHANGES;

type Changes<Name extends BeforeHook> = {
  [Key in keyof HookPayloads[Name] & (typeof HOOK_CHANGES)[Name][number]]?: HookPayloads[Name][Key];
};

/** A `before_` hook returns nothing, its changes, or a veto with the reason. */
type HookResult<Name extends HookName> = Name extends BeforeHook
  ? Changes<Name> | { veto: string } | undefined
  : unknown;

export type Hook<Name extends HookName> =
  | ((payload: Readonly<HookPayloads[Name]>) => HookResult<Name> | Promise<HookResult<Name>>)
  | ((payload: Readonly<HookPayloads[Name]>) => void | Promise<void>);
