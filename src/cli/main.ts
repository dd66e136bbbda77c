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
import { addTaskCommands } from './commands/tasks.ts';
import { addWorkflowCommands } from './commands/workflows.ts';
import type { Invocation } from './invocation.ts';

// commands/ only declares them. Each command's code loads when it is run.

const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
const mask = new SecretMask();

const program = new Command('switchboard')
  .description('Puts AI assistants on your channels.')
  .version(version)
  .option('-c, --config <file>', 'the config file', 'config/switchboard.yaml')
  .configureHelp({ showGlobalOptions: true })
  .exitOverride();

const invocation = (): Invocation => ({ configFile: program.opts().config, env: process.env, mask });

addGatewayCommands(program, invocation);
addProviderCommands(program, invocation);
addPluginCommands(program, invocation);
addWorkflowCommands(program, invocation);
addKnowledgeCommands(program, invocation);
addTaskCommands(program, invocation);
addPeopleCommands(program, invocation);

// A reader that has seen enough, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  if (error instanceof SwitchboardError) {
    console.error(mask.describe(error));
  } else if (!(error instanceof CommanderError)) {
    console.error(mask.apply(error instanceof Error ? String(error.stack) : String(error)));
  }
}

// Everything of ours has stopped. A socket or timer that a plugin left open must not keep the process alive.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
);
process.exit();
