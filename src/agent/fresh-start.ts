import type { InboxMessage } from '../store/inbox.ts';
import type { RunDriver } from '../workflow/runner/run-driver.ts';
import type { TurnScope } from './turn-scope.ts';

export const asksForFreshStart = ({ text }: Pick<InboxMessage, 'text'>): boolean => /^\s*\/new\s*$/i.test(text);

/** From here on the model is shown nothing of what went before. It stays stored, and a run that needs nobody waits on. */
export async function startAfresh({ journal }: TurnScope, driver: RunDriver): Promise<void> {
  const { entries, summaryThrough } = journal.history;
  await driver.giveUpIfTalking('the person started afresh');
  journal.summarise('', entries.at(-1)?.position ?? summaryThrough);
  journal.turn.progress.said.push("All right, let's start afresh.");
}
