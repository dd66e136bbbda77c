import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError, Option } from 'commander';
import { SecretMask } from '../log/secret-mask.ts';
import { packageRoot } from '../package-root.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import type { Invocation } from './invocation.ts';
import { addPeopleCommands } from './people-commands.ts';
import { addProviderCommands } from './provider-commands.ts';

// Each command's code loads only when it is run.

const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8'));
const mask = new SecretMask();

const program = new Command('switchboard')
  .description('Puts AI assistants on your channels.')
  .version(version)
  .option('-c, --config <file>', 'the config file', 'config/switchboard.yaml')
  .configureHelp({ showGlobalOptions: true })
  .exitOverride();

const invocation = (): Invocation => ({ configFile: program.opts().config, env: process.env, mask });

program
  .command('start')
  .description('run the gateway')
  .addOption(
    new Option('--role <role>', 'take messages in, answer them, or both')
      .choices(['all', 'gateway', 'worker'])
      .default('all'),
  )
  .action(async ({ role }) => (await import('./start.ts')).start(invocation(), role));

program
  .command('chat [assistant]')
  .description('talk to an assistant in the terminal')
  .option('--conversation <key>', 'carry on the conversation with this key, or begin it')
  .action(async (assistant, options) =>
    (await import('./chat.ts')).chat(invocation(), assistant, options.conversation),
  );

program
  .command('check')
  .description('check the config, workflows and plugins, without the network or the database')
  .action(async () => (await import('./check.ts')).check(invocation()));

const secrets = program.command('secrets').description('keep secrets in the encrypted store');
secrets
  .command('set <name> [value]')
  .description('store a secret; without a value, it is read from standard input')
  .action(async (name, value) => (await import('./secrets.ts')).set(invocation(), name, value));
secrets
  .command('list')
  .description('list the names of the secrets')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./secrets.ts')).list(invocation(), options));
secrets
  .command('delete <name>')
  .description('delete a secret')
  .action(async (name) => (await import('./secrets.ts')).remove(invocation(), name));

const failed = program.command('failed').description('see and retry what was set aside');
failed
  .command('list')
  .description('list the messages and replies that were set aside')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./failed.ts')).list(invocation(), options));
failed
  .command('retry [ids...]')
  .description('put them back in line')
  .option('--all', 'retry every one')
  .action(async (ids, options) => (await import('./failed.ts')).retry(invocation(), ids, options));

const plugins = program.command('plugins').description('look at plugins, and begin a new one');
plugins
  .command('list')
  .description('list every plugin that was found')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./plugins.ts')).list(invocation(), options));
plugins
  .command('show <name>')
  .description("show a plugin's settings, and how to set it up")
  .option('--json', 'print JSON')
  .action(async (name, options) => (await import('./plugins.ts')).show(invocation(), name, options));
plugins
  .command('new <type> <name>')
  .description('write a working plugin into plugin_dir')
  .action(async (type, name) => (await import('./plugins.ts')).create(invocation(), type, name));

const knowledge = program.command('knowledge').description("sync and search the projects' documents");
knowledge
  .command('sync')
  .description('read what has changed, and fetch every URL again')
  .action(async () => (await import('./knowledge.ts')).sync(invocation()));
knowledge
  .command('search <words...>')
  .description('show the passages that an assistant would get')
  .option('--project <id>', 'needed if there are several')
  .option('--json', 'print JSON')
  .action(async (words, options) => (await import('./knowledge.ts')).search(invocation(), words, options));
knowledge
  .command('status')
  .description('list the sources, and why any could not be read')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./knowledge.ts')).status(invocation(), options));

const tasks = program.command('tasks').description('run tasks, and see what came of them');
tasks
  .command('list')
  .description('list the tasks, and when each is next due')
  .option('--json', 'print JSON')
  .action(async (options) => (await import('./tasks.ts')).list(invocation(), options));
tasks
  .command('run <task>')
  .description('run a task now, and print its result')
  .option('--input <text>', 'more for the assistant to go on')
  .option('--json', 'print JSON')
  .action(async (id, options) => (await import('./tasks.ts')).run(invocation(), id, options));
tasks
  .command('runs [task]')
  .description('list the latest runs')
  .option('--json', 'print JSON')
  .action(async (id, options) => (await import('./tasks.ts')).runs(invocation(), id, options));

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
  .action(async (options) => (await import('./usage.ts')).usage(invocation(), options));

program
  .command('workflow')
  .description('look at workflows')
  .command('graph <name>')
  .description('print a workflow as a Mermaid flowchart')
  .action(async (name) => (await import('./workflow.ts')).graph(invocation(), name));

const workflowTest = program.command('workflow-test').description('test workflows with scenarios');
workflowTest
  .command('run [paths...]')
  .description('run the scenarios in these files and folders (default: workflow_tests)')
  .option('-v, --verbose', 'also print system prompts and every event')
  .option('--keep', 'keep the test conversations')
  .option('--stop-on-failure', 'stop at the first step that fails')
  .option('--workflow-id <id>', "use this workflow, in place of the scenario's")
  .option('--assistant-id <id>', "use this assistant, in place of the scenario's")
  .addOption(
    new Option('--record', 'save the model and HTTP exchanges beside each scenario').conflicts(['replay', 'repeat']),
  )
  .option('--replay', 'answer from the saved exchanges, with no key')
  .option('--repeat <times>', 'run each scenario this often, and print its pass rate')
  .option('--coverage', 'print the states and transitions that were reached')
  .option('--junit <file>', 'write the results as JUnit XML')
  .action(async (paths, options) => (await import('./workflow-test-run.ts')).run(invocation(), paths, options));
workflowTest
  .command('validate [paths...]')
  .description('check scenarios without running them')
  .action(async (paths) => (await import('./workflow-test.ts')).validate(invocation(), paths));
workflowTest
  .command('export [conversation]')
  .description('write a conversation as a scenario; without an id, list the latest')
  .option('-o, --output <file>', 'write to this file, in place of standard output')
  .option('--with-assertions', 'assert the states and data that were seen')
  .action(async (id, options) => (await import('./workflow-test-export.ts')).exportScenario(invocation(), id, options));
workflowTest
  .command('list [paths...]')
  .description('list scenarios')
  .option('--json', 'print JSON')
  .action(async (paths, options) => (await import('./workflow-test.ts')).list(invocation(), paths, options));

addPeopleCommands(program, invocation);
addProviderCommands(program, invocation);

// A reader that has seen enough, such as `head`, is no error.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : 2;
  if (error instanceof SwitchboardError) console.error(mask.describe(error));
  else if (!(error instanceof CommanderError))
    console.error(mask.apply(error instanceof Error ? String(error.stack) : String(error)));
}

// Everything of ours has stopped. A socket or timer that a plugin left open must not keep the process alive.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
);
process.exit();
