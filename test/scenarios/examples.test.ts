import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { exportConversation } from '../../src/scenarios/export.ts';
import { conversationById } from '../../src/store/conversations.ts';
import { createDeployment, VACATION } from '../deployment.ts';
import { ROOT } from '../processes.ts';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const WORKFLOWS = Object.fromEntries(
  readdirSync(`${ROOT}config/workflows`).map((name) => [`workflows/${name}`, read(`config/workflows/${name}`)]),
);

/** The shipped config and workflows, on a store of the test's own. */
const deployExamples = () =>
  createDeployment(
    { ...parse(read('config/switchboard.yaml')), server: {}, storage: {} },
    { ...WORKFLOWS, 'knowledge/handbook.md': read('config/knowledge/handbook.md') },
  );

test('with no key, the shipped scenarios pass and take every transition of the examples', async () => {
  const { cli, sql } = await deployExamples();
  expect(await cli(['check'])).toMatchObject({ code: 0, stderr: '' });

  const { code, stdout, stderr } = await cli(['workflow-test', 'run', `${ROOT}workflow_tests`, '--coverage']);
  expect(stdout).toMatch(/^Coverage: (\d+)\/\1 states, (\d+)\/\2 transitions$/m);
  expect(stdout).toContain(`${readdirSync(`${ROOT}workflow_tests`).length} passed, 0 failed, 0 errors.`);
  expect([code, stderr]).toEqual([0, '']);
  expect(await sql('select from conversations')).toEqual([]);
});

test('a scenario that names its workflow and assistant, and asserts on words, passes', async () => {
  const { cli, write } = await deployExamples();
  write({
    'workflow_tests/leave.yaml': `
name: "Time off in one message"
description: "Nothing has to be asked"
workflow: "Vacation"
assistant: "Mandy"

steps:
  - message: "I'd like vacation from July 1st to July 5th"
    description: "The whole request"
    assert:
      state: "Output 1"
      data:
        start_date: { contains: "July 1" }
        end_date: { contains: "July 5" }
      data_keys:
        - start_date
        - end_date
      response_contains: "vacation"
      response_not_contains: "error"
`,
  });
  const { code, stdout } = await cli(['workflow-test', 'run']);
  expect([code, stdout.match(/PASS /g)?.length]).toEqual([0, 7]);
});

test('an exported conversation passes, and fails with exit 1 once the workflow is broken', async () => {
  const { cli, start, write } = await deployExamples();
  const { say } = await start();
  await say('hello');
  await say('I need some time off');
  const { conversation_id: id } = await say('July 1st to July 5th');

  const unknown = await cli(['workflow-test', 'export', '43']);
  expect(unknown).toMatchObject({ code: 2, stderr: expect.stringContaining('There is no conversation "43"') });
  expect(unknown.stdout).toMatch(new RegExp(`${id} .* mandy +api +hello`));

  const bare = parse((await cli(['workflow-test', 'export', id])).stdout);
  expect(bare).toMatchObject({ workflow: 'vacation', assistant: 'mandy', start: 'trigger', now: expect.any(String) });
  expect(bare.steps.filter((step) => !step.advance)).toEqual([
    { message: 'hello' },
    { message: 'I need some time off' },
    { message: 'July 1st to July 5th' },
  ]);

  await cli(['workflow-test', 'export', id, '--output', 'new/exported.yaml']);
  await cli(['workflow-test', 'export', id, '--with-assertions', '--output', 'new/exported.yaml']);
  expect(await cli(['workflow-test', 'run', 'new'])).toMatchObject({ code: 0 });

  write({ 'workflows/vacation.yaml': VACATION.replace('greater_than: 25', 'greater_than: 2') });
  const broken = await cli(['workflow-test', 'run', 'new']);
  expect(broken.code).toBe(1);
  expect(broken.stdout).toMatch(/FAIL state\n +expected: "Output 1"\n +actual: +"Too long"/);
  expect(broken.stdout).toContain(
    'Count days → Too long: the data guard passed: days is 5, which meets greater_than 2',
  );

  write({ 'workflows/vacation.yaml': VACATION.replaceAll('Output 1', 'Booked') });
  expect(await cli(['workflow-test', 'run', 'new'])).toMatchObject({ code: 1 });
});

test('kept tests are exported with their clock, stubs, decisions and webhooks, and cover as much again', async () => {
  const { cli, start, write } = await deployExamples();
  const kept = await cli(['workflow-test', 'run', `${ROOT}workflow_tests`, '--keep']);
  const ids = [...kept.stdout.matchAll(/Kept as conversation (\S+)/g)].map(([, id]) => id);
  expect((await cli(['workflow-test', 'export'])).stdout).toBe('There are no conversations yet.\n');

  const { db } = await start({ role: 'local' });
  for (const id of ids) {
    write({ [`exported/${id}.yaml`]: await exportConversation(db, await conversationById(db, id), true) });
  }
  const { code, stdout } = await cli(['workflow-test', 'run', 'exported', '--coverage']);
  expect(stdout).toMatch(/^Coverage: (\d+)\/\1 states, (\d+)\/\2 transitions$/m);
  expect(stdout).toContain('PASS response_contains: "IT has repaired your device. New battery."');
  expect(code).toBe(0);
});
