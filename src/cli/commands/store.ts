import { type Command, Option } from 'commander';
import type { Invocation } from '../invocation.ts';

/** The commands that work on the store alone, and so need no more of the config than `storage`. */
export function addStoreCommands(program: Command, invocation: () => Invocation): void {
  program
    .command('backup <file>')
    .description('write a consistent copy of the database, while gateways run or not')
    .action(async (file) => (await import('../backup.ts')).backup(invocation(), file));

  program
    .command('restore <file>')
    .description('load a backup into an empty database')
    .action(async (file) => (await import('../backup.ts')).restore(invocation(), file));

  const secrets = program.command('secrets').description('keep secrets in the encrypted store');
  secrets
    .command('set <name> [value]')
    .description('store a secret; without a value, it is read from standard input')
    .action(async (name, value) => (await import('../secrets.ts')).set(invocation(), name, value));
  secrets
    .command('list')
    .description('list the names of the secrets')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../secrets.ts')).list(invocation(), options));
  secrets
    .command('delete <name>')
    .description('delete a secret')
    .action(async (name) => (await import('../secrets.ts')).remove(invocation(), name));

  const failed = program.command('failed').description('see and retry what was set aside');
  failed
    .command('list')
    .description('list the messages and replies that were set aside')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../failed.ts')).list(invocation(), options));
  failed
    .command('retry [ids...]')
    .description('put them back in line')
    .option('--all', 'retry every one')
    .action(async (ids, options) => (await import('../failed.ts')).retry(invocation(), ids, options));

  program
    .command('usage')
    .description('show what model calls have cost')
    .addOption(
      new Option('--by <grouping>', 'what to group by')
        .choices(['day', 'assistant', 'model', 'tier', 'conversation'])
        .default('day'),
    )
    .option('--since <day>', 'the first day, by UTC')
    .option('--until <day>', 'the last day')
    .option('--assistant <id>', 'only this assistant')
    .option('--json', 'print JSON, with every grouping')
    .action(async (options) => (await import('../usage.ts')).usage(invocation(), options));
}
