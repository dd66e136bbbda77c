// The plugin API, imported as `switchboard/sdk`. Everything exported here is a promise to plugin authors.

export type { Authenticator, SignInAttempt } from './authenticator.ts';
export { defineAuthenticator } from './authenticator.ts';
export type {
  Attachment,
  Channel,
  ChannelContext,
  ChannelHealth,
  ChannelTool,
  Destination,
  InboundMessage,
  OutboundFile,
  OutboundPart,
  Receipt,
  Sender,
  TextStream,
  WebhookRequest,
  WebhookResponse,
  WebhookRoute,
} from './channel.ts';
export { defineChannel } from './channel.ts';
export { calculateCost } from './cost.ts';
export type { Embedder, EmbeddingRequest } from './embedding.ts';
export { defineEmbedder } from './embedding.ts';
export type { ErrorCode, ErrorDetails } from './errors.ts';
export { describeError, SwitchboardError } from './errors.ts';
export type { EventName, GatewayEvent } from './events.ts';
export type { AdminIdentity, Hook, HookName, HookPayloads } from './hooks.ts';
export { HookPriority } from './hooks.ts';
export type { Json, JsonObject, ObjectSchema } from './json.ts';
export type { ChannelType, Manifest, SetupContext } from './manifest.ts';
export { defineManifest } from './manifest.ts';
export type { MarkdownDialect } from './markdown/dialect.ts';
export { renderMarkdown } from './markdown/render.ts';
export type {
  AssistantBlock,
  ImageBlock,
  Message,
  RedactedThinkingBlock,
  TextBlock,
  ThinkingBlock,
  ToolResultBlock,
  ToolUseBlock,
  UserBlock,
} from './messages.ts';
export type { PluginNews } from './news.ts';
export type { OAuthAccess, OAuthDefaults } from './oauth.ts';
export type { OutputType } from './output.ts';
export { defineOutput, defineOutputs } from './output.ts';
export type {
  DoctorCheck,
  Lifecycle,
  Logger,
  PluginContext,
  PluginInfo,
  PluginRoute,
  PluginStorage,
} from './plugin.ts';
export { definePlugin } from './plugin.ts';
export type {
  CallPurpose,
  Cost,
  ModelCapabilities,
  ModelInfo,
  ModelRequest,
  ModelResponse,
  Provider,
  ProviderContext,
  RateBucket,
  StopReason,
  ToolCall,
  ToolSchema,
  Usage,
} from './provider.ts';
export { defineProvider, modelResponse, UNREADABLE_ARGUMENTS } from './provider.ts';
export type { RemoteAddress, RemoteManifest, RemoteProvider, RemoteRequest } from './remote-provider.ts';
export { connectProvider } from './remote-provider.ts';
export type { ConfigSchema, Field, FieldMap, Settings, SettingsOf, SettingsProblem } from './settings.ts';
export type { SignIn, SignInStatus } from './sign-in.ts';
export type { Socket, SocketHandler, SocketListener } from './socket.ts';
export type { ApiCall, Notes, Passage, Tool, ToolContext, Toolset } from './tool.ts';
export { defineTool, defineTools } from './tool.ts';
export type { FieldBrief, Intent, TurnContext, WorkflowBrief } from './turn-context.ts';
export { readPersonText, readTurnContext } from './turn-context.ts';
