import type { Assistant } from '../config/config.ts';
import { loggedFetch } from '../net/logged-fetch.ts';
import { announce, factsOf, tellChannel } from '../outbound/held-conversation.ts';
import type { Hooks } from '../registry/hooks.ts';
import type { OutboundFile } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Json, JsonObject } from '../sdk/json.ts';
import type { ApiCall, ToolContext } from '../sdk/tool.ts';
import { type AssistantTool, refusal, resultText, runTool, type ToolResult } from '../tools/run-tool.ts';
import { notesOf } from './notes.ts';
import { requestHandover } from './staff.ts';
import type { Services, TurnScope } from './turn-scope.ts';

const MAX_FILES = 10;
const MAX_FILE_BYTES = 10_000_000;

/** Runs one of the assistant's tools, for the model or for a workflow, with the hooks around it. */
export async function invokeTool(
  scope: TurnScope,
  tool: string,
  given: JsonObject,
  idempotencyKey: string,
): Promise<ToolResult> {
  const { assistant, journal, held } = scope;
  const own = assistant.tools.get(tool);
  if (!own) return refusal(`The assistant has no tool "${tool}".`);

  const facts = { ...factsOf(held), sender: journal.turn.sender, tool };
  const { input, veto } = await held.hooks.decide('before_tool_call', { ...facts, input: given });
  if (veto) return refusal(`The call was refused by ${veto}`);

  await tellChannel(held, 'toolStarted', journal.turn.replyTo);
  const outcome = await runTool(own, input, contextFor(scope, own, idempotencyKey), held.mask);
  held.log.info({ tool, ok: outcome.ok }, 'A tool was called');
  const result = { ...outcome, value: await screenResult(held.hooks, facts, outcome.value) };
  await held.hooks.notify('after_tool_call', { ...facts, input, ok: result.ok, result: result.value });
  announce(held, 'tool.called', (place) => ({ ...place, tool, ok: result.ok }));
  return result;
}

export async function screenResult(
  hooks: Hooks,
  { assistant, channel }: { assistant: string; channel: string },
  value: Json,
): Promise<Json> {
  if (!hooks.has('before_input_storage')) return value;
  const original = resultText(value);
  const { text, veto } = await hooks.decide('before_input_storage', {
    assistant,
    channel,
    source: 'tool_result',
    text: original,
  });
  if (veto) return 'The result was withheld.';
  try {
    return typeof value === 'string' ? text : JSON.parse(text);
  } catch {
    return text;
  }
}

export function knowledgeOf({ project }: Assistant, services: Services): ToolContext['searchKnowledge'] {
  return async (query, limit) => {
    if (project) return services.searchKnowledge(project, query, limit);
    throw new SwitchboardError('not_found', 'The assistant has no documents', { hint: 'Give it a project.' });
  };
}

function contextFor(
  scope: TurnScope,
  { tool, plugin }: AssistantTool,
  idempotencyKey: string,
): Parameters<typeof runTool>[2] {
  const { assistant, journal, held, services } = scope;
  const { progress, sender } = journal.turn;
  const { conversation, signal } = held.lease;
  const logApiCall = (call: ApiCall) =>
    services.logApiCall({ plugin, tool: tool.name, conversationId: conversation.id, senderId: sender.id }, call);
  let sent = 0;
  return {
    assistant: { id: assistant.id, name: assistant.name, timezone: assistant.timezone },
    conversation: { id: conversation.id, channel: conversation.scope === 'test' ? 'test' : conversation.channel },
    sender,
    idempotencyKey,
    signal,
    logger: services.log.child({ conversation: conversation.id, tool: tool.name }),
    logApiCall,
    notes: notesOf(scope),
    searchKnowledge: knowledgeOf(assistant, services),
    handOver: (reason) => requestHandover(scope, reason),
    fetchWithin: (within) => loggedFetch(services.http, logApiCall, within),
    async say(text: string, files: OutboundFile[] = []) {
      if (files.length > MAX_FILES || files.reduce((bytes, { data }) => bytes + data.length, 0) > MAX_FILE_BYTES) {
        throw new SwitchboardError(
          'too_large',
          `A message can carry ${MAX_FILES} files, of ${MAX_FILE_BYTES / 1e6} MB in all`,
        );
      }
      if (++sent <= (progress.sentByCall ?? 0)) return;
      progress.sentByCall = sent;
      await journal.commit({ status: 'running' }, text, files);
    },
  };
}
