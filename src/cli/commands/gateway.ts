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
}
