import type { Assistant } from '../config/config.ts';
import type { ToolSchema } from '../sdk/provider.ts';
import { RECORD_DATA } from '../workflow/runner/model-tools.ts';

// Nothing here may depend on the time, the conversation or a run: what changes is appended to the history instead.

const TAGS = [
  'Write in plain Markdown.',
  'The gateway adds tags that nobody else can write: <context> holds current facts, and the latest one counts;',
  '<from> names who speaks; <file> is an attachment; <summary> sums up older messages. Do not mention the tags.',
].join(' ');

const WORKFLOWS = [
  'When the context has a workflow, the gateway runs it and decides each step. Follow its instructions.',
  'In mode "converse", call record_data as soon as the person gives or corrects any of its fields, then ask for what is "missing", a little at a time.',
  'Record only what the person who wrote last has said, and never guess. If a value is refused, say why and ask again. Answer side questions briefly, then return to it.',
  'In mode "act", do the work with your tools, record what is "missing", and end with its result, which the person does not see.',
  'In mode "wait", the workflow is waiting on something else.',
  'Never say that something is done unless the context shows it. "already_said" is sent ahead of your words: do not repeat it.',
  '"offers" are workflows that start when the person asks for one.',
].join(' ');

export function systemPrompt({ name, instructions }: Assistant, hasWorkflows: boolean, forChannel?: string): string {
  return [`You are ${name}.`, instructions.trim(), TAGS, hasWorkflows && WORKFLOWS, forChannel]
    .filter(Boolean)
    .join('\n\n');
}

/** Every tool that the model could ever be allowed, in every state. What it may call now is decided at dispatch. */
export function advertisedTools({ tools, toolSearch }: Assistant, hasWorkflows: boolean): ToolSchema[] {
  const own = [...tools.values()]
    .filter(({ use }) => use !== 'by logic')
    .map(({ tool, alwaysLoaded }) => ({
      name: tool.name,
      description: tool.description,
      input_schema: tool.inputSchema,
      ...(toolSearch && !alwaysLoaded && { rarely_used: true }),
    }));
  return hasWorkflows ? [RECORD_DATA, ...own] : own;
}
