import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { SecretMask } from '../log/secret-mask.ts';
import { packageRoot } from '../package-root.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { addGatewayCommands } from './commands/gateway.ts';
import { addKnowledgeCommands } from './commands/knowledge.ts';
import { addPeopleCommands } from './commands/people.ts';
import { addPluginCommands } from './commands/plugins.ts';
import { addProviderCommands } from './commands/providers.ts';
import { addStoreCommands } from './commands/store.ts';
import { addTaskCommands } from './commands/tasks.ts';
import { addWorkflowCommands } from './commands/workflows.ts';
import type { Invocation } from './invocation.ts';

/** Runs one command line, and leaves its outcome in `process.exitCode`. */
export async function runCommand(args: string[]): Promise<void> {
  const mask = new SecretMask();
  try {
    await declareProgram(mask).parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
    if (error instanceof SwitchboardError) {
      console.error(mask.describe(error));
    } else if (!(error instanceof CommanderError)) {
      console.error(mask.apply(error instanceof Error ? String(error.stack) : String(error)));
    }
  }
}

/** commands/ only declares them. Each command's code loads when it is run. */
function declareProgram(mask: SecretMask): Command {
  const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
  const program = new Command('switchboard')
    .description('Puts AI assistants on your channels.')
    .version(version)
    .option('-c, --config <file>', 'the config file', 'config/switchboard.yaml')
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();

  const invocation = (): Invocation => ({ configFile: program.opts().config, env: process.env, mask });

  addGatewayCommands(program, invocation);
  addStoreCommands(program, invocation);
  addProviderCommands(program, invocation);
  addPluginCommands(program, invocation);
  addWorkflowCommands(program, invocation);
  addKnowledgeCommands(program, invocation);
  addTaskCommands(program, invocation);
  addPeopleCommands(program, invocation);
  return program;
}
