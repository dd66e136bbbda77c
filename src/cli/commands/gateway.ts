import { type Command, Option } from 'commander';
import type { Invocation } from '../invocation.ts';

export function addGatewayCommands(program: Command, invocation: () => Invocation): void {
  program
    .command('init [dir]')
    .description('write a working example: config/ and workflow_tests/')
    .action(async (dir = '.') => (await import('../init.ts')).init(dir));

  program
    .command('start')
    .description('run the gateway')
    .addOption(
      new Option('--role <role>', 'take messages in, answer them, or both')
        .choices(['all', 'gateway', 'worker'])
        .default('all'),
    )
    .action(async ({ role }) => (await import('../start.ts')).start(invocation(), role));

  program
    .command('chat [assistant]')
    .description('talk to an assistant in the terminal')
    .option('--conversation <key>', 'carry on the conversation with this key, or begin it')
    .action(async (assistant, options) =>
      (await import('../chat.ts')).chat(invocation(), assistant, options.conversation),
    );

  program
    .command('check')
    .description('check the config, workflows and plugins, without the network or the database')
    .action(async () => (await import('../check.ts')).check(invocation()));

  program
    .command('doctor')
    .description('try each credential and connection, and say how to mend what fails')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../doctor.ts')).doctor(invocation(), options));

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
