import type { Command } from 'commander';
import type { Invocation } from '../invocation.ts';

/** The commands that deal with conversations and the people in them. */
export function addPeopleCommands(program: Command, invocation: () => Invocation): void {
  const conversations = program.command('conversations').description('read, export and forget conversations');
  conversations
    .command('list')
    .description('list the latest conversations')
    .option('--assistant <id>', "only this assistant's")
    .option('--channel <name>', 'only on this channel')
    .option('--sender <id>', 'only with this sender')
    .option('--limit <count>', 'at most this many', '50')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../conversations.ts')).list(invocation(), options));
  conversations
    .command('show <id>')
    .description('print what was said')
    .option('--json', 'print JSON')
    .action(async (id, options) => (await import('../conversations.ts')).show(invocation(), id, options));
  conversations
    .command('export [id]')
    .description('print a conversation as JSON')
    .option('--sender <id>', 'print all that is held about this sender instead')
    .action(async (id, options) => (await import('../conversations.ts')).exportJson(invocation(), id, options));
  conversations
    .command('forget <sender>')
    .description('remove, for good, all that is held about a sender')
    .action(async (sender) => (await import('../conversations.ts')).forget(invocation(), sender));

  const inbox = program.command('inbox').description('do the work that waits for a person');
  inbox
    .command('list')
    .description('list the conversations that were handed over, and the approvals that wait')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../inbox.ts')).list(invocation(), options));
  inbox
    .command('take-over <conversation> [reason]')
    .description('silence the assistant in a conversation')
    .action(async (id, reason = 'An admin took over') =>
      (await import('../inbox.ts')).act(invocation(), id, { type: 'hand_over', reason }),
    );
  inbox
    .command('reply <conversation> <text>')
    .description("answer through the conversation's own channel")
    .action(async (id, text) => {
      const { act, staffName } = await import('../inbox.ts');
      await act(invocation(), id, { type: 'reply', text, by: staffName(invocation()) });
    });
  inbox
    .command('hand-back <conversation>')
    .description('let the assistant carry on')
    .action(async (id) => (await import('../inbox.ts')).act(invocation(), id, { type: 'hand_back' }));
  for (const verb of ['approve', 'reject']) {
    inbox
      .command(`${verb} <run> [comment]`)
      .description(`${verb} a request in its approver's place`)
      .action(async (id, comment) =>
        (await import('../inbox.ts')).decide(invocation(), id, verb === 'approve', comment),
      );
  }
}
