import { factsOf } from '../outbound/held-conversation.ts';
import type { InboxMessage } from '../store/inbox.ts';
import { excerpt } from '../text/clip.ts';
import { detectIntent, type Wish } from '../workflow/runner/intent.ts';
import type { RunDriver } from '../workflow/runner/run-driver.ts';
import { utilityOf } from './ask-model.ts';
import { confirmedCalls } from './confirmation.ts';
import { contextOf } from './context.ts';
import { takeDecisions } from './decisions.ts';
import { asksForFreshStart, startAfresh } from './fresh-start.ts';
import { readMessages } from './read-messages.ts';
import { listenOnly } from './staff.ts';
import type { TurnScope } from './turn-scope.ts';

/** Reads what the turn is about and puts it to the workflow. The model's first input is left in `progress.unwritten`. */
export async function openTurn(scope: TurnScope, driver: RunDriver): Promise<void> {
  const { journal, held } = scope;
  const { progress } = journal.turn;
  const signal = journal.messages[0]?.signal;

  if (signal) {
    const events = driver.active?.id === signal.runId ? await driver.feed(signal) : [];
    // A signal that the run was not waiting for is nothing to talk about.
    if (events.some(({ type }) => type !== 'webhook_received')) progress.unwritten = [];
  } else if (held.lease.handover) {
    await listenOnly(scope, await takeDecisions(scope, driver.active));
  } else if (journal.messages.some(asksForFreshStart)) {
    await startAfresh(scope, driver);
  } else {
    // A file is where a message is most likely to bring the process down, and that must be counted against the turn.
    if (journal.messages.some(({ attachments }) => attachments.length > 0)) await journal.commit();
    const messages = await screenMessages(scope, await takeDecisions(scope, driver.active));
    if (messages.length > 0) {
      const blocks = await readMessages(messages, held, (file) => journal.changes.files.push(file));
      await steerWorkflow(scope, driver, messages);
      progress.confirmed = await confirmedCalls(scope, textsOf(messages));
      progress.unwritten = blocks;
    }
  }
  progress.opened = true;
}

/** The messages as the hooks leave them. None, if a hook has answered them or vetoed the turn. */
async function screenMessages({ journal, held }: TurnScope, messages: InboxMessage[]): Promise<InboxMessage[]> {
  if (messages.length === 0) return messages;
  const { sender, progress } = journal.turn;
  const { texts, note, reply, veto } = await held.hooks.decide('before_reply_generation', {
    ...factsOf(held),
    sender,
    texts: textsOf(messages),
  });
  if (reply && !veto) progress.said.push(reply);
  progress.note = note;
  return reply || veto ? [] : messages.map((message, index) => ({ ...message, text: String(texts[index] ?? '') }));
}

/** Starts, cancels, switches or carries on the sender's run. */
async function steerWorkflow(scope: TurnScope, driver: RunDriver, messages: InboxMessage[]): Promise<void> {
  const { workflows, primaryWorkflow } = scope.assistant;
  const request = messages.find(({ start }) => start)?.start;
  const requested = workflows.find(([{ id }]) => id === request?.workflow);

  const wish: Wish = requested && request?.atOnce ? { start: requested } : await wishOf(scope, driver, messages);
  const byDefault = driver.active ? undefined : primaryWorkflow;
  const chosen = typeof wish === 'object' ? wish.start : byDefault;
  if (chosen) {
    await driver.start(chosen, chosen[0] === requested?.[0] ? request?.data : undefined);
  } else {
    await driver.feed(wish === 'cancel' ? { type: 'cancel', reason: 'cancelled by the person' } : { type: 'message' });
  }
}

async function wishOf(scope: TurnScope, driver: RunDriver, messages: InboxMessage[]): Promise<Wish> {
  const { assistant, journal } = scope;
  const current = driver.active?.definition ?? assistant.primaryWorkflow;
  const offered = assistant.workflows.filter(([{ id }]) => id !== current?.[0].id);
  if (offered.length === 0 && !driver.active) return 'none';

  const { offers: _, ...context } = await contextOf(scope, driver.active);
  // "Yes, please" means whatever was just offered.
  const lastSaid = journal.history.entries.at(-1)?.message.content.findLast((block) => block.type === 'text')?.text;
  const note = lastSaid && `The assistant last said: ${excerpt(lastSaid, 500)}`;
  return detectIntent(utilityOf(scope), textsOf(messages), offered, { ...context, note });
}

const textsOf = (messages: InboxMessage[]) => messages.map(({ text }) => text);
