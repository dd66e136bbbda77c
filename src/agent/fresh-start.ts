import type { InboxMessage } from '../store/inbox.ts';
import type { RunDriver } from '../workflow/runner/run-driver.ts';
import type { TurnScope } from './turn-scope.ts';

/** A mail may have a few quoted lines below it. */
export function asksForFreshStart({ text }: Pick<InboxMessage, 'text'>): boolean {
  const [first = '', ...rest] = text.trim().split('\n');
  return /^\/new\s*$/i.test(first) && rest.every((line) => /^\s*(?:>|$)/.test(line));
}

/** From here on the model is shown nothing of what went before. It stays stored, and a run that needs nobody waits on. */
export async function startAfresh({ journal }: TurnScope, driver: RunDriver): Promise<void> {
  const { entries, summaryThrough } = journal.history;
  await driver.giveUpIfTalking('the person started afresh');
  journal.summarise('', entries.at(-1)?.position ?? summaryThrough);
  journal.turn.progress.said.push("All right, let's start afresh.");
}
