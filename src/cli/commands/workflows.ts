import { type Command, Option } from 'commander';
import type { Invocation } from '../invocation.ts';

export function addWorkflowCommands(program: Command, invocation: () => Invocation): void {
  program
    .command('workflow')
    .description('look at workflows')
    .command('graph <name>')
    .description('print a workflow as a Mermaid flowchart')
    .action(async (name) => (await import('../workflow.ts')).graph(invocation(), name));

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
    .action(async (paths, options) => (await import('../workflow-test-run.ts')).run(invocation(), paths, options));
  workflowTest
    .command('validate [paths...]')
    .description('check scenarios without running them')
    .action(async (paths) => (await import('../workflow-test.ts')).validate(invocation(), paths));
  workflowTest
    .command('export [conversation]')
    .description('write a conversation as a scenario; without an id, list the latest')
    .option('-o, --output <file>', 'write to this file, in place of standard output')
    .option('--with-assertions', 'assert the states and data that were seen')
    .action(async (id, options) =>
      (await import('../workflow-test-export.ts')).exportScenario(invocation(), id, options),
    );
  workflowTest
    .command('list [paths...]')
    .description('list scenarios')
    .option('--json', 'print JSON')
    .action(async (paths, options) => (await import('../workflow-test.ts')).list(invocation(), paths, options));
}
