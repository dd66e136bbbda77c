import { announce, factsOf, tellChannel } from '../outbound/held-conversation.ts';
import type { OutboundFile } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { JsonObject } from '../sdk/json.ts';
import { type AssistantTool, type CallContext, refusal, runTool, type ToolResult } from '../tools/run-tool.ts';
import { notesOf } from './notes.ts';
import { requestHandover } from './staff.ts';
import { outsideAccess } from './tool-context.ts';
import { withToolHooks } from './tool-hooks.ts';
import type { TurnScope } from './turn-scope.ts';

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
  return withToolHooks(held.hooks, facts, given, async (input) => {
    await tellChannel(held, 'toolStarted', journal.turn.replyTo);
    const result = await runTool(own, input, contextFor(scope, own, idempotencyKey), held.mask);
    held.log.info({ tool, ok: result.ok }, 'A tool was called');
    announce(held, 'tool.called', (place) => ({ ...place, tool, ok: result.ok }));
    return result;
  });
}

function contextFor(scope: TurnScope, { tool, plugin }: AssistantTool, idempotencyKey: string): CallContext {
  const { assistant, journal, held, services } = scope;
  const { progress, sender } = journal.turn;
  const { conversation, signal } = held.lease;
  const caller = { plugin, tool: tool.name, conversationId: conversation.id, senderId: sender.id };
  let sent = 0;
  return {
    ...outsideAccess(assistant, services, caller, (call) => journal.logCall(call)),
    conversation: { id: conversation.id, channel: conversation.scope === 'test' ? 'test' : conversation.channel },
    sender,
    idempotencyKey,
    signal,
    logger: services.log.child({ conversation: conversation.id, tool: tool.name }),
    notes: notesOf(scope),
    handOver: (reason) => requestHandover(scope, reason),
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
