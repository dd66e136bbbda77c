import { expect, test } from 'vitest';
import { createDeployment, VACATION } from '../../../test/deployment.ts';
import { readWorkflows } from '../../../test/workflow-machine.ts';
import { toMermaid } from './mermaid.ts';

test('every way out is drawn with its label, and names cannot break out of their quotes', async () => {
  const { workflows } = await readWorkflows({
    main: `name: Main
fields: { size: number }
states:
  Ask "why" <b>:
    timeout: { after: 1h, to: end }
    transitions: { to: Sign, when: { data: { size: { greater_than: 1 } }, expression: size < 9, llm: Yes | no? } }
  Sign: { type: approval, approver: { channel: api, address: bo }, text: OK?, on_approved: end, on_rejected: end, on_error: end }
  end: { type: output, text: Bye }`,
  });
  expect(toMermaid(workflows.get('main')).split('\n  ')).toEqual([
    'flowchart TD',
    'begin((" ")) --> s0',
    's0("Ask #34;why#34; #60;b#62;<br>conversation")',
    's1{"Sign<br>approval"}',
    's2[/"end<br>output"/]',
    's0 -->|"size greater_than 1 and size #60; 9 and Yes #124; no?"| s1',
    's0 -.->|"timeout"| s2',
    's1 -->|"approved"| s2',
    's1 -->|"rejected"| s2',
    's1 -.->|"error"| s2',
    's2 --> finish(((" ")))',
  ]);
});

test('"workflow graph" prints a workflow by its name, and suggests one for a slip', async () => {
  const { cli } = await createDeployment({ assistants: { mandy: {} } }, { 'workflows/vacation.yaml': VACATION });
  const [found, slip] = await Promise.all(['Vacation', 'vacaton'].map((name) => cli(['workflow', 'graph', name])));
  expect(found).toMatchObject({ code: 0, stdout: expect.stringMatching(/^flowchart TD\n.*"days greater_than 25"/s) });
  expect(slip).toMatchObject({ code: 2, stderr: expect.stringMatching(/Did you mean "vacation"/i) });
});
