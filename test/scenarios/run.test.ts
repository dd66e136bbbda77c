import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { createDeployment, VACATION } from '../deployment.ts';
import { gate } from '../processes.ts';
import { createScene, toolResults } from '../scene.ts';
import { startService } from './service.ts';

// A test here starts the program up to ten times.
vi.setConfig({ testTimeout: 240_000 });

const REQUEST = "I'd like vacation from July 1st to July 5th";
const RUN = ['workflow-test', 'run'];
const files = { 'workflows/vacation.yaml': VACATION };
const mandy = { workflows: ['vacation'] };
const vacation = (...steps: object[]) => ({ workflow: 'vacation', now: '2026-06-01', steps });

const verdicts = (stdout: string, verdict: string) =>
  [...stdout.matchAll(new RegExp(`^ +${verdict} ([\\w.]+)`, 'gm'))].map(([, assertion]) => assertion);

test('every assertion and matcher passes on what happened, and fails on what did not', async () => {
  const pairs = {
    state: ['Output 1', 'Too long'],
    state_not: ['Too long', 'Output 1'],
    state_visited: [['Count days'], ['Wrong way round']],
    workflow_status: ['completed', 'active'],
    data_keys: [['priority'], ['manager']],
    tools_called: [['record_data'], ['add_working_days']],
    tools_not_called: [['add_working_days'], ['record_data']],
    response_contains: ['IS BOOKED', 'refused'],
    response_not_contains: ['refused', 'Is Booked'],
  };
  const data = {
    days: [5, 6],
    seats: [{ greater_than: 1 }, { greater_than: 2 }],
    budget: [{ less_than: 11 }, { less_than: 10 }],
    start_date: [{ contains: 'July 1' }, { contains: 'July 2' }],
    end_date: [{ matches: '^\\d{4}-07' }, { matches: '^07' }],
    priority: [{ not_contains: 'low' }, { not_contains: 'high' }],
    manager: [{ exists: false }, { exists: true }],
  };
  const side = (both: object, index: number) =>
    Object.fromEntries(Object.entries(both).map(([key, pair]) => [key, pair[index]]));
  const scenario = (index: number) => ({
    ...vacation({ message: REQUEST, assert: { ...side(pairs, index), data: side(data, index) } }),
    initial_data: { priority: 'high', seats: 2, budget: 10 },
  });
  const all = [...Object.keys(pairs), ...Object.keys(data).map((key) => `data.${key}`)].sort();
  const { cli } = await createDeployment(
    { assistants: { mandy } },
    { ...files, 'right.yaml': scenario(0), 'wrong.yaml': scenario(1) },
  );

  const right = await cli([...RUN, 'right.yaml']);
  expect([right.code, verdicts(right.stdout, 'PASS').sort()]).toEqual([0, all]);
  const wrong = await cli([...RUN, 'wrong.yaml']);
  expect([wrong.code, verdicts(wrong.stdout, 'FAIL').sort()]).toEqual([1, all]);
});

test('a run prints its trace, goes on after a failure unless told to stop, and reports as JUnit', async () => {
  const { cli, folder, sql } = await createDeployment(
    { assistants: { mandy: { ...mandy, instructions: 'Mind the rota.', limits: { messages_per_minute: 1 } } } },
    {
      ...files,
      'all/1.yaml': {
        name: 'Wrong <&> \u0007 "early"',
        ...vacation(
          { message: 'hi', assert: { state: 'Output 1' } },
          { approve: true },
          { webhook: {} },
          { message: REQUEST },
        ),
      },
      'all/deeper/2.yml': { ...vacation({ message: 'hi', assert: { state_not: 'Collect dates' } }), start: 'trigger' },
      'faulty.yaml': vacation({ message: 'hi', assert: { sate: 'Output 1' } }),
    },
  );
  const whole = await cli([...RUN, 'all', 'faulty.yaml', '--junit', 'out/junit.xml', '--coverage']);
  expect(whole.code).toBe(2);
  expect(verdicts(whole.stdout, 'FAIL')).toEqual(['state', 'approve', 'webhook']);
  for (const line of [
    'the all_required_answered guard failed: missing start_date, end_date',
    'tool      record_data',
    'data      days = 5 (deterministic_operation)',
    'state     Count days → Output 1',
    'assistant Your vacation from 2026-07-01 to 2026-07-05 is booked.',
    'Coverage: 3/5 states, 2/5 transitions',
    'never taken: Count days → Too long (days greater_than 25)',
    '1 passed, 1 failed, 1 error.',
  ]) {
    expect(whole.stdout).toContain(line);
  }
  expect(whole.stdout).not.toContain('Mind the rota.');

  const junit = readFileSync(join(folder, 'out/junit.xml'), 'utf8');
  expect(junit).toContain('<testsuite name="workflow-test" tests="3" failures="1" errors="1"');
  expect(junit).toContain('<testcase name="Wrong &#60;&#38;&#62;  &#34;early&#34;" classname="all/1.yaml"');
  expect(junit).toContain('<failure message="Step 1: state; Step 2: approve; Step 3: webhook">');
  expect(await sql('select from conversations')).toEqual([]);

  for (const [slip, kind] of [
    [[...RUN, '--junit', 'all/1.yaml', 'faulty.yaml'], 'JUnit report'],
    [['workflow-test', 'export', 'any', '--output', 'workflows/vacation.yaml'], 'scenario'],
  ]) {
    expect(await cli(slip)).toMatchObject({ code: 2, stderr: expect.stringContaining(`and is not a ${kind}`) });
  }

  const stopped = await cli([...RUN, 'all', '--stop-on-failure', '--keep', '-v', '--junit', 'out/junit.xml']);
  expect([stopped.code, stopped.stdout.match(/Step \d/g)]).toEqual([1, ['Step 1']]);
  expect(stopped.stdout).toMatch(
    /Mind the rota\..*"type":"guard_evaluation".*0 passed, 1 failed, 0 errors, 1 not run/s,
  );
  const [, id] = /Kept as conversation (\S+)/.exec(stopped.stdout) ?? [];
  expect(await sql('select id, scope from conversations')).toEqual([{ id, scope: 'test' }]);
});

test('ids may be numbers, flags override them, and faults are named by their line', async () => {
  const said = (text: string) => ({ name: text, states: { Say: { type: 'output', text } } });
  const { cli } = await createDeployment(
    { assistants: { 1: { workflows: [2, 5] }, other: { workflows: [5] } } },
    {
      'workflows/two.yaml': { id: 2, fields: { size: 'number' }, ...said('Two') },
      'workflows/five.yaml': { id: 5, ...said('Five') },
      'workflows/unused.yaml': said('Unused'),
      'workflow_tests/ids.yaml': {
        workflow_id: 2,
        assistant_id: 1,
        steps: [{ message: 'hi', assert: { response_contains: 'Two' } }],
      },
      'bad/ambiguous.yaml': 'workflow: Five\nsteps: [{ message: hi }]',
      'bad/unlinked.yaml': 'workflow: Unused\nsteps: [{ message: hi }]',
      'bad/unknown.yaml': 'steps: [{ message: hi }]\nworkflow: Fiev',
      'bad/blank.yaml': 'workflow: Two\nsteps:\n  - message: hi\n    assert:\n      state:\n      respons_contains:',
      'bad/steps.yaml':
        'workflow: Two\nnow: 2026-02-30\nsteps:\n  - { message: hi, advance: 1d }\n  - approve: false\n  - advance: soon',
      'bad/empty.yaml': 'workflow: Two\nsteps: [{ message: hi, assert: { response_contains: [], data: } }]',
      'bad/keys.yaml':
        'workflow: Two\ninitial_data: { size: big, hue: red }\nsteps: [{ message: hi, assert: { data: { sise: { exists: false } } } }]',
      'bad/typo.yaml': 'workflow: Two\nsteps: [{ message: hi, assert: { state_not: Sya } }]',
    },
  );
  expect(await cli(RUN)).toMatchObject({ code: 0 });
  const overridden = await cli([...RUN, '--workflow-id', '5', '--assistant-id', 'other']);
  expect(overridden).toMatchObject({ code: 1, stdout: expect.stringContaining('assistant Five') });
  expect(await cli([...RUN, '--assistant-id', 'other'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"other" does not have "2"'),
  });
  expect(await cli(['workflow-test', 'validate'])).toMatchObject({
    code: 0,
    stdout: 'workflow_tests/ids.yaml is valid: 1 step.\n',
  });
  expect(JSON.parse((await cli(['workflow-test', 'list', '--json'])).stdout)).toEqual([
    { file: 'workflow_tests/ids.yaml', name: 'ids', workflow: '2', steps: 1 },
  ]);

  const { code, stderr } = await cli(['workflow-test', 'validate', 'bad']);
  expect(code).toBe(2);
  for (const fault of [
    'ambiguous.yaml:1: workflow: Several assistants have "5". Add "assistant:" with one of: 1, other.',
    'empty.yaml:2: steps[0].assert.response_contains: This is empty',
    'empty.yaml:2: steps[0].assert.data: This is empty',
    'keys.yaml:2: warning: initial_data.size: This is not a number',
    'keys.yaml:2: warning: initial_data.hue: There is no field or data key "hue"',
    'keys.yaml:3: warning: steps[0].assert.data.sise: There is no field or data key "sise". Did you mean "size"?',
    'unlinked.yaml:1: workflow: No assistant has "unused"',
    'unknown.yaml:2: workflow: There is no workflow "Fiev"',
    'blank.yaml:5: steps[0].assert.state: This must be text',
    'blank.yaml:6: steps[0].assert.respons_contains: Unknown key. Did you mean "response_contains"?',
    'steps.yaml:2: now: This is not a date or a time',
    'steps.yaml:4: steps[0]: This needs exactly one',
    'steps.yaml:5: steps[1].approve: This decides nothing',
    'steps.yaml:6: steps[2].advance: This is not a length of time',
    'typo.yaml:2: warning: steps[0].assert.state_not: There is no state "Sya"',
  ]) {
    expect(stderr).toContain(fault);
  }

  for (const [args, error] of [
    [['nowhere'], 'There is no scenario at nowhere'],
    [['--repeat', '0'], 'whole number'],
    [['--record', '--replay'], 'cannot be used with'],
  ] as const) {
    expect(await cli([...RUN, ...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(error) });
  }
});

test('a test reaches no channel and no webhook, and a service only where a stub says so', async () => {
  const service = await startService();
  const order = {
    name: 'Order',
    states: {
      Check: {
        type: 'logic',
        operations: [
          { http_request: { url: `${service.url}/stock`, query: { item: 'pen' }, save_as: 'first' } },
          { http_request: { url: `${service.url}/stock`, save_as: 'second' } },
          { notify: { to: { channel: 'slack', address: 'U0BOB' }, text: 'An order' } },
        ],
        on_error: 'Failed',
        transitions: [{ to: 'Hand over' }],
      },
      'Hand over': { type: 'output', text: 'Order', webhook: { url: `${service.url}/hook` }, on_error: 'Failed' },
      Failed: { type: 'output', text: 'That failed.' },
    },
  };
  const scenario = (http: object[], assert: object) => ({
    workflow: 'Order',
    http,
    steps: [{ message: 'go', assert }],
  });
  const { cli, slack } = await createScene({
    slack: 'socket',
    mandy: { workflows: ['order'] },
    config: { network: service.network },
    files: {
      'workflows/order.yaml': order,
      'unstubbed.yaml': scenario([{ method: 'post', url: '*' }], { state: 'Failed' }),
      'stubbed/in-order.yaml': scenario(
        [
          { url: '*/stock', body: 'one' },
          { url: '*/stock', body: 'two' },
        ],
        {
          state: 'Hand over',
          data: { first: { contains: 'one' }, second: { contains: 'two' } },
        },
      ),
      'stubbed/refused.yaml': scenario([{ url: '*/stock' }, { url: '*/hook', status: 503 }], { state: 'Failed' }),
      'live.yaml': scenario([{ url: '*', live: true }], {
        state: 'Hand over',
        data: { first: { contains: '"stock":7' } },
      }),
    },
  });
  const { stdout } = await cli([...RUN, 'unstubbed.yaml', 'stubbed']);
  expect(stdout).toContain(`ERROR: No stub answers GET ${service.url}/stock?item=pen`);
  expect(stdout).toContain('not sent  to U0BOB on slack: An order');
  expect([stdout, service.requests]).toEqual([expect.stringContaining('2 passed, 0 failed, 1 error.'), []]);

  expect(await cli([...RUN, 'live.yaml'])).toMatchObject({ code: 0 });
  expect(service.requests.map(({ url }) => url)).toEqual(['/stock?item=pen', '/stock']);
  expect(slack.messages).toEqual([]);
});

test('tools count with no run, --repeat gives a pass rate, and a failing model is an error', async () => {
  let answers = 0;
  const call = { name: 'add_working_days', input: { date: '2026-12-24', days: 1 } };
  const { cli, spawn, models, sql } = await createScene({
    respond: (request) => {
      const [result] = toolResults(request);
      return result ? (++answers === 2 ? 'Who knows' : result.content) : { toolCalls: [call] };
    },
    mandy: { tools: { add_working_days: {} } },
    config: { plugins: { working_days: { holidays: ['2026-12-25'] } } },
    files: {
      'workflow_tests/ask.yaml': {
        assistant: 'Mandy',
        steps: [{ message: 'When?', assert: { tools_called: call.name, response_contains: '2026-12-28' } }],
      },
      'quiet.yaml': { assistant: 'Mandy', steps: [{ message: 'hi' }] },
    },
  });
  const repeated = await cli([...RUN, '--repeat', '4']);
  expect(repeated.code).toBe(1);
  expect(repeated.stdout).toMatch(/PASS tools_called.*"Who knows".*Run 2: FAILED.*Pass rate: 3\/4 \(75%\)/s);

  models.respond = () => ({ error: { status: 401, message: 'invalid key' } });
  expect(await cli([...RUN, 'quiet.yaml'])).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('ERROR: The assistant could not answer'),
  });

  const asked = gate();
  models.respond = () => new Promise(asked.open);
  const running = spawn([...RUN, 'quiet.yaml']);
  await asked.opened;
  expect(await running.kill('SIGINT')).toMatchObject({ code: 2, stdout: expect.stringContaining('interrupted') });
  expect(await sql('select from conversations')).toEqual([]);
});
