import type { Command } from 'commander';
import type { Invocation } from '../invocation.ts';

export function addTaskCommands(program: Command, invocation: () => Invocation): void {
  const tasks = program.command('tasks').description('run tasks, and see what came of them');
  tasks
    .command('list')
    .description('list the tasks, and when each is next due')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../tasks.ts')).list(invocation(), options));
  tasks
    .command('run <task>')
    .description('run a task now, and print its result')
    .option('--input <text>', 'more for the assistant to go on')
    .option('--json', 'print JSON')
    .action(async (id, options) => (await import('../tasks.ts')).run(invocation(), id, options));
  tasks
    .command('runs [task]')
    .description('list the latest runs')
    .option('--json', 'print JSON')
    .action(async (id, options) => (await import('../tasks.ts')).runs(invocation(), id, options));
}
