import type { InboxMessage } from '../store/inbox.ts';
import { lastSentText } from '../store/outbox.ts';
import { type Run, runsAwaiting, signalFor } from '../store/runs.ts';
import { mayBeDecision, readDecision } from '../workflow/runner/approvals.ts';
import { modeOf } from '../workflow/runner/brief.ts';
import type { TurnScope } from './turn-scope.ts';

/** Passes on those of the turn's messages that answer a request for approval, and gives back the others. */
export async function takeDecisions(
  { assistant, journal, held }: TurnScope,
  ownRun: Run | undefined,
): Promise<InboxMessage[]> {
  const { db, lease } = held;
  const { conversation } = lease;
  const others: InboxMessage[] = [];

  for (const message of journal.messages) {
    const { sender, text } = message;
    if (conversation.scope !== 'gateway' || !mayBeDecision(text)) {
      others.push(message);
      continue;
    }
    const waiting = await runsAwaiting(db, assistant.id, { channel: conversation.channel, address: sender.id });
    const requests = waiting
      .filter((run) => !journal.changes.signals.some(({ signal }) => signal?.runId === run.id))
      .map((run) => ({ run, code: run.state.visit.approval?.code ?? '' }));
    const isEmail = assistant.channels.get(conversation.channel)?.plugin.manifest.channelType === 'email';
    const reading = readDecision(text, requests, {
      needsCode: isEmail || !sender.verified,
      lastSaid: (requests.length > 0 && (await lastSentText(db, conversation.id))) || '',
      midConversation: ownRun !== undefined && modeOf(ownRun.definition, ownRun.state) === 'converse',
    });

    if (!reading) others.push(message);
    else if ('advice' in reading) journal.turn.progress.said.push(reading.advice);
    else {
      const { request, approved, comment } = reading;
      journal.changes.signals.push(
        signalFor(request.run, request.code, { type: 'approval', code: request.code, approved, comment }),
      );
      journal.turn.progress.said.push(
        `Thank you. The ${request.run.definition[0].name} request is ${approved ? 'approved' : 'rejected'}.`,
      );
    }
  }
  return others;
}
