import { Document } from 'yaml';
import { SwitchboardError } from '../sdk/errors.ts';
import { isRecord, type JsonObject } from '../sdk/json.ts';
import type { Conversation } from '../store/conversations.ts';
import type { Database } from '../store/database.ts';
import { type PastTurn, pastTurns } from '../store/reports/past-turns.ts';
import { listRuns } from '../store/runs.ts';
import { formatDuration } from '../time/format-duration.ts';
import { stateAt } from '../workflow/definition/definition.ts';
import { parseTemplate } from '../workflow/definition/template.ts';
import type { RunEvent } from '../workflow/machine/events.ts';
import { assertionsFor } from './export-assertions.ts';
import { ExportClock } from './export-clock.ts';
import { type Observation, observe } from './observation.ts';
import { MAX_STEPS } from './schema.ts';
import { withoutCallbackUrls } from './volatile.ts';

/** A turn can take two steps: one for the clock, and its own. */
const MAX_TURNS = MAX_STEPS / 2;

/** A conversation as the YAML of a scenario that goes through it again. */
export async function exportConversation(
  db: Database,
  conversation: Conversation,
  withAssertions: boolean,
): Promise<string> {
  const all = await pastTurns(db, conversation.id, { limit: MAX_TURNS + 1 });
  // A scenario has one person: the first to have started a run.
  const sender = (all.find(({ events }) => events.length > 0) ?? all[0])?.sender;
  // A turn with neither history nor events was a decision on a request, or a signal that nothing waited for.
  const turns = all
    .slice(0, MAX_TURNS)
    .filter((turn) => turn.sender.id === sender?.id && turn.history.length + turn.events.length > 0);
  const [first] = turns;
  if (!first || !sender) {
    throw new SwitchboardError('not_found', 'Nobody has been answered in this conversation', {
      hint: 'Export the one in which the request was made.',
    });
  }

  const runs = await listRuns(db, { conversationId: conversation.id, limit: all.length });
  const definitions = new Map(runs.map(({ id, definition }) => [id, definition]));
  const isFixed = (event: PastTurn['events'][number]) => {
    const definition = definitions.get(event.run_id);
    const state = definition && stateAt(definition, event);
    return event.type === 'timer_set' && event.kind === 'wait' && state?.type === 'wait' && state.until !== undefined;
  };

  const clock = new ExportClock(first);
  const steps: JsonObject[] = [];
  let seen: Observation | undefined;
  for (const turn of turns) {
    const byMs = clock.advanceFor(turn, isFixed);
    const actions = [...(byMs > 0 ? [{ advance: formatDuration(byMs) }] : []), ...actionsOf(turn)];
    seen = observe([turn], seen);
    const assert = withAssertions ? assertionsFor(seen) : {};
    const last = actions.pop();
    if (last) steps.push(...actions, { ...last, ...(Object.keys(assert).length > 0 && { assert }) });
  }

  const events = turns.flatMap((turn) => turn.events);
  const request = first.messages[0]?.start;
  const workflow = request?.workflow ?? events[0]?.workflow;
  const stubs = stubsFor(events);
  const scenario = {
    name: `${definitions.get(events[0]?.run_id ?? '')?.[0].name ?? conversation.assistant} - exported`,
    description: `From conversation ${conversation.id} on ${conversation.channel}`,
    workflow,
    assistant: conversation.assistant,
    start: workflow && !request?.atOnce ? 'trigger' : undefined,
    now: clock.start,
    sender: { id: sender.id, name: sender.name },
    initial_data: request && Object.keys(request.data).length > 0 ? request.data : undefined,
    http: stubs.length > 0 ? stubs : undefined,
    steps,
  };
  const document = new Document(scenario, { aliasDuplicateObjects: false });
  document.commentBefore = omissionsFrom(all, turns, sender.id).join('\n') || null;
  return withoutCallbackUrls(document.toString({ lineWidth: 0 }));
}

function actionsOf({ messages }: PastTurn): JsonObject[] {
  const signal = messages[0]?.signal;
  if (!signal) return [{ message: messages.map(({ text }) => text).join('\n') }];
  if (signal.type === 'webhook') return [{ webhook: { state: signal.target, payload: signal.payload } }];
  if (signal.type === 'timer') return [];
  return [{ [signal.approved ? 'approve' : 'reject']: signal.comment || true }];
}

/** The log has each request as it was written, its status, and its body if the workflow saved it. */
function stubsFor(events: RunEvent[]): object[] {
  return events.flatMap((event, index) => {
    if (event.type !== 'deterministic_step' || event.operation === 'call_tool' || !isRecord(event.detail)) return [];
    const { method, url, status } = event.detail;
    if (typeof url !== 'string') return [];

    const request = { method, url: patternOf(url) };
    const [before, after] = [events[index - 1], events[index + 1]];
    if (after?.type === 'error' && !event.ok && Number(status) < 300) return { ...request, error: after.reason };
    const body = before?.type === 'data_recorded' && isRecord(before.value) ? before.value.body : undefined;
    return { ...request, status, body };
  });
}

/** The query is left out: a stub fits without it. */
function patternOf(url: string): string {
  return parseTemplate(url)
    .map((piece) => ('literal' in piece ? piece.literal.replace(/\$\{[^}]*\}/g, '*') : '*'))
    .join('')
    .replace(/\?.*/s, '');
}

function omissionsFrom(all: PastTurn[], kept: PastTurn[], senderId: string): string[] {
  const messages = kept.flatMap((turn) => turn.messages);
  return [
    all.length > MAX_TURNS && ` Only the first ${MAX_TURNS} turns are here.`,
    all.some(({ sender }) => sender.id !== senderId) && " Other people's messages are left out.",
    messages.some(({ attachments }) => attachments.length > 0) && ' Attached files are left out.',
    messages.some(({ error }) => error) && ' A message was set aside, so the steps after it may go differently.',
  ].filter((note) => note !== false);
}
