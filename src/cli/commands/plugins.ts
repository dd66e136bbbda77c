import type { Command } from 'commander';
import type { Invocation } from '../invocation.ts';

export function addPluginCommands(program: Command, invocation: () => Invocation): void {
  const plugins = program.command('plugins').description('look at plugins, and begin a new one');
  plugins
    .command('list')
    .description('list every plugin that was found')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../plugins.ts')).list(invocation(), options));
  plugins
    .command('show <name>')
    .description("show a plugin's settings, and how to set it up")
    .option('--json', 'print JSON')
    .action(async (name, options) => (await import('../plugins.ts')).show(invocation(), name, options));
  plugins
    .command('new <type> <name>')
    .description('write a working plugin into plugin_dir')
    .action(async (type, name) => (await import('../plugins-new.ts')).create(invocation(), type, name));
}
