import type { Command } from 'commander';
import type { Invocation } from '../invocation.ts';

export function addKnowledgeCommands(program: Command, invocation: () => Invocation): void {
  const knowledge = program.command('knowledge').description("sync and search the projects' documents");
  knowledge
    .command('sync')
    .description('read what has changed, and fetch every URL again')
    .action(async () => (await import('../knowledge.ts')).sync(invocation()));
  knowledge
    .command('search <words...>')
    .description('show the passages that an assistant would get')
    .option('--project <id>', 'needed if there are several')
    .option('--json', 'print JSON')
    .action(async (words, options) => (await import('../knowledge.ts')).search(invocation(), words, options));
  knowledge
    .command('status')
    .description('list the sources, and why any could not be read')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../knowledge.ts')).status(invocation(), options));
}
