import type { Assistant } from '../config/config.ts';
import type { HeldConversation } from '../outbound/held-conversation.ts';
import type { JsonObject } from '../sdk/json.ts';
import type { AssistantTool } from '../tools/run-tool.ts';

/** The assistant with its channel's tools as well. Where two have one name, the assistant's own is kept. */
export function withChannelTools(
  assistant: Assistant,
  { channel, lease }: HeldConversation,
  replyTo: JsonObject,
): Assistant {
  if (!channel?.tools?.length) return assistant;
  const offered = channel.tools.map((tool): [string, AssistantTool] => [
    tool.name,
    {
      tool: { ...tool, run: (input, context) => tool.run(input, { ...context, replyTo }) },
      plugin: lease.conversation.channel,
      confirm: false,
      settings: {},
      pluginSettings: {},
      use: 'always',
    },
  ]);
  return { ...assistant, tools: new Map([...offered, ...assistant.tools]) };
}
