import type { Assistant } from '../config/config.ts';
import type { Tool } from '../sdk/tool.ts';
import type { McpServers } from '../tools/mcp/servers.ts';

interface ToolSources {
  /** A plugin's tool, or an HTTP tool. */
  findTool(name: string): Tool<never> | undefined;
  mcp: McpServers;
}

/** An assistant with the tools that are running in place of their descriptions, and without those that are not. */
export async function equip(assistant: Assistant, sources: ToolSources): Promise<Assistant> {
  if (assistant.tools.size + assistant.tasks.size === 0) return assistant;
  const tasks = [...assistant.tasks].map(
    async ([id, task]) => [id, { ...task, tools: await running(task.tools, sources) }] as const,
  );
  return { ...assistant, tools: await running(assistant.tools, sources), tasks: new Map(await Promise.all(tasks)) };
}

async function running(granted: Assistant['tools'], { findTool, mcp }: ToolSources): Promise<Assistant['tools']> {
  const here = [...granted].flatMap(([name, grant]) => {
    const tool = findTool(name);
    return tool ? [[name, { ...grant, tool }] as const] : [];
  });
  return new Map([...here, ...(await mcp.toolsFor(granted))]);
}
