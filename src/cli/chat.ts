import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';
import { findAssistant } from '../config/find.ts';
import type { Gateway } from '../gateway.ts';
import type { FrontConversation } from '../inbound/fronts.ts';
import { referenceTo } from '../models/tiers.ts';
import { describeError, SwitchboardError } from '../sdk/errors.ts';
import { conversationAt } from '../store/conversations.ts';
import { lastReplyId, repliesAfter } from '../store/outbox.ts';
import { type Invocation, printWarnings, stopRequested } from './invocation.ts';
import { Screen } from './screen.ts';
import { withGateway } from './with-gateway.ts';

export async function chat(
  invocation: Invocation,
  assistantName: string | undefined,
  key: string = randomUUID(),
): Promise<void> {
  const stopping = new AbortController();
  void stopRequested().then(() => stopping.abort());
  await withGateway(invocation, 'error', (gateway) => {
    const { config } = gateway;
    printWarnings(config);
    const [firstId = ''] = config.assistants.keys();
    const assistant = findAssistant(config, assistantName ?? firstId);
    return converse(gateway, { assistant, front: 'terminal', key }, stopping);
  });
}

async function converse(gateway: Gateway, conversation: FrontConversation, stopping: AbortController): Promise<void> {
  const { name, models } = conversation.assistant;
  const interactive = Boolean(process.stdin.isTTY && process.stdout.isTTY);
  const screen = new Screen(interactive ? `${name}: ` : '');
  let answering = false;

  const showReplies = await replyReader(gateway, conversation, (text) => screen.show(text));
  // A timer or an approver can make the assistant speak while it is the person's turn.
  await gateway.fronts.listen(conversation, {
    onReply: () =>
      void showReplies().then(
        () => interactive && !answering && lines.prompt(true),
        () => undefined,
      ),
  });

  if (interactive) {
    console.log(`Talking to ${name}, on ${models.main.map(referenceTo).join(', then ')}. Ctrl-D leaves.\n`);
  }
  const { signal } = stopping;
  const lines = createInterface({
    input: process.stdin,
    output: interactive ? process.stdout : undefined,
    prompt: 'You: ',
    signal,
  });
  lines.on('SIGINT', () => stopping.abort());
  if (interactive) lines.prompt();

  for await (const line of lines) {
    const text = line.replace(/^\uFEFF/, '').trim();
    if (signal.aborted) break;
    answering = true;
    try {
      const message = { text, sender: { id: 'terminal', verified: true } };
      if (text) await gateway.fronts.ask(conversation, message, { signal, stream: interactive ? screen : undefined });
    } catch (error) {
      if (!(error instanceof SwitchboardError)) throw error;
      console.error(describeError(error));
    }
    await showReplies();
    answering = false;
    if (interactive && !signal.aborted) lines.prompt();
  }
  if (interactive) console.log();
}

/** Gives a way to show each reply that has not been shown yet, once and in order. */
async function replyReader(
  { db }: Gateway,
  { assistant, front, key }: FrontConversation,
  show: (text: string) => void,
): Promise<() => Promise<void>> {
  const find = () => conversationAt(db, { assistant: assistant.id, channel: front, key });
  let stored = await find();
  let after = stored ? await lastReplyId(db, stored.id) : '0';

  const read = async () => {
    stored ??= await find();
    for (const { id, text } of stored ? await repliesAfter(db, stored.id, after, 1000) : []) {
      after = id;
      show(text);
    }
  };
  let reading = Promise.resolve();
  return () => {
    reading = reading.then(read, read);
    return reading;
  };
}
