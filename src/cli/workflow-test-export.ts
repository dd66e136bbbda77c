import { exportConversation } from '../scenarios/export.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { conversationById } from '../store/conversations.ts';
import { recentConversations } from '../store/reports/past-turns.ts';
import { writeTextFile } from '../text/write-file.ts';
import { type Invocation, withStore } from './invocation.ts';
import { printListing } from './listing.ts';
import { assertReplaceable, openingMatches } from './replaceable.ts';

const RECENT = 20;

export async function exportScenario(
  invocation: Invocation,
  id: string | undefined,
  { output, withAssertions = false }: { output?: string; withAssertions?: boolean },
): Promise<void> {
  if (output !== undefined) await assertReplaceable(output, 'scenario', openingMatches(/^steps:/m));
  await withStore(invocation, async (db) => {
    const conversation = id === undefined ? undefined : await conversationById(db, id);
    if (!conversation) {
      const rows = (await recentConversations(db, RECENT)).map(({ updatedAt, ...row }) => ({ ...row, at: updatedAt }));
      const columns = { id: 36, at: 20, assistant: 64, channel: 64, opening: 60 };
      printListing(rows, { columns, whenEmpty: 'There are no conversations yet.' });
      if (id === undefined) return;
      throw new SwitchboardError('not_found', `There is no conversation "${id}"`, {
        hint: 'Give the whole id of one. "switchboard workflow-test export" lists the latest.',
      });
    }

    const yaml = invocation.mask.apply(await exportConversation(db, conversation, withAssertions));
    if (output === undefined) process.stdout.write(yaml);
    else {
      await writeTextFile(output, yaml);
      console.log(`Wrote ${output}.`);
    }
  });
}
