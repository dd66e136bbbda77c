import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { readWorkflows } from '../../../test/workflow-machine.ts';

const HEAD = `name: Main
fields: { size: number, day: date, hull: { type: choice, options: [Canoe, Dinghy] } }
states:
`;
const END = '\n  End: { type: output, text: Bye }';

async function findings(texts: Record<string, string>) {
  const { problems } = await readWorkflows(texts);
  return problems.map(
    ({ file, line, message, fix, warning }) =>
      `${basename(file)}:${line} ${warning ? 'warning: ' : ''}${message}. ${fix}`,
  );
}

/** The state "A" is on line 4, and has these keys, one a line. It can lead to the state "End". */
const stateA = (...keys: string[]) => ({ main: `${HEAD}  A:\n${keys.map((key) => `    ${key}`).join('\n')}${END}` });
const GO = 'transitions: [{ to: End }]';
const guarded = (...guards: string[]) =>
  stateA('transitions:', ...guards.map((when) => `- { to: End, when: ${when} }`));
const afterUnguarded = (key: string, when: string) =>
  stateA('transitions:', '- to: End', `- { to: End, when: ${when} }`, key);
const logic = (operation: string) => stateA('type: logic', 'operations:', `- ${operation}`, GO);
const saying = (text: string) => stateA('type: output', `text: '${text}'`, GO);

const SHADOWED =
  '7 This can never fire: whenever it would, the transition to "End" wins first. Move it above that one, or change a guard.';

test.each([
  [stateA('transitions:', '- to: Emd'), '6 There is no state "Emd". Did you mean "End"?'],
  [stateA('transitions:', '- to: constructor'), '6 There is no state "constructor". Use one of: A, End.'],
  [stateA(GO, 'on_error: Ent'), '6 There is no state "Ent". Did you mean "End"?'],
  [stateA(GO, 'timeout: { after: 1h, to: Ent }'), '6 There is no state "Ent". Did you mean "End"?'],
  [stateA('instructions: Chat.'), '6 No run can reach this state. Add a transition to it, or remove it.'],
  [stateA(GO, 'requires: [sise]'), '6 There is no field "sise". Did you mean "size"?'],
  [stateA(GO, 'clear: [sise]'), '6 There is no field or data key "sise". Did you mean "size"?'],
  [stateA(GO, 'tools: [lookup]'), '6 There is no tool "lookup". Did you mean "look_up"?'],
  [stateA(GO, 'results: { found: lookup }'), '6 There is no tool "lookup". Did you mean "look_up"?'],
  [stateA(GO, 'type: logik'), '6 Unknown type. Did you mean "logic"?'],
  [stateA(GO, 'require: [size]'), '6 Unknown key. Did you mean "requires"?'],
  [stateA(GO, 'type: wait'), '4 This needs exactly one of several keys. Give one of: for, until, webhook.'],
  [stateA(GO, 'type: wait', 'for: soon'), /7 This is not a length of time\. Write it like 30s/],
  [stateA(GO, 'type: wait', 'until: dey'), '7 There is no field or data key "dey". Did you mean "day"?'],
  [stateA(GO, 'type: subworkflow', 'workflow: mane'), '7 There is no workflow "mane". Did you mean "main"?'],
  [
    stateA(GO, 'type: subworkflow', 'workflow: main'),
    '7 "main" would call itself through "main". Use a transition to go round again.',
  ],
  [
    stateA(GO, 'type: output', 'text: Hi', 'to: { channel: api, address: a }', 'webhook: { url: "https://a.example" }'),
    '9 An output goes to one place. Keep "to" or "webhook", and add a state for the other.',
  ],
  [guarded('{ data: { sise: 1 } }'), '6 There is no field or data key "sise". Did you mean "size"?'],
  [guarded('{ data: { hull: canoe } }'), '6 There is no option "canoe". Did you mean "Canoe"?'],
  [guarded('{ data: { size: { less_than: few } } }'), /6 This cannot be compared\. Give a number, or a date/],
  [guarded('{ data: { size: { matches: "(" } } }'), /6 This is not a valid regular expression\. Check its brackets/],
  [guarded('{ expression: }'), /6 This must be text/],
  [guarded('{ data: }'), /6 This is empty, and so tests nothing/],
  [guarded('{ data: { size: "> 5" } }'), /6 A number field never equals "> 5"\. Give a number, or a matcher/],
  [guarded('{ data: { day: today } }'), /6 A date field never equals "today"/],
  [logic('http_request: { url: a.example/orders }'), /7 This is not a web address\. Begin it with https/],
  [logic('http_request: { url: "{{ hull }}" }'), /7 This is not a web address/],
  [{ main: `name: M\nfields:\n  a: { type: number, min: 2, max: 1 }\nstates:${END}` }, /3 This is more than "max"/],
  [guarded('{ tool_called: lookup }'), '6 There is no tool "lookup". Did you mean "look_up"?'],
  [guarded('{ expression: "size >" }'), /6 This is not a valid expression: .+ see docs\/workflows\.md/],
  [guarded('{ expression: "$size > 1" }'), '6 There is no function or variable $size. Write size without the "$".'],
  [guarded('{}', '{}'), SHADOWED],
  [afterUnguarded('type: logic', '{ llm: Sure? }'), SHADOWED],
  [afterUnguarded('requires: [size]', '{ all_required_answered: true }'), SHADOWED],
  [guarded('{}', '{ llm: Sure? }'), /7 warning: This can fire only until the person answers: then .+ "End" wins/],
  [guarded('{ llm: Sure? }', '{ llm: Sure?, data: { size: 1 } }'), SHADOWED],
  [guarded('{ data: { size: { greater_than: 5 } } }', '{ data: { size: { greater_than: 9 } } }'), SHADOWED],
  [guarded('{ data: { size: { less_than: 5 } } }', '{ data: { size: 4 } }'), SHADOWED],
  [guarded('{ data: { day: { less_than: 2027-01-01 } } }', '{ data: { day: { less_than: 2026-01-01 } } }'), SHADOWED],
  [guarded('{ data: { size: { exists: true } } }', '{ data: { size: 4 } }'), SHADOWED],
  [saying('{{ sise }}'), '6 There is no field or data key "sise". Did you mean "size"?'],
  [guarded('{ expression: "size == 1" }'), /6 This is not a valid expression: .+ Write "=" for "=="/],
  [guarded('{ expression: "size && day" }'), /6 This is not a valid expression: .+ Write "and" for "&&"/],
  [
    { main: `name: Main\nfields: { size: { ask: "Is it {{ sise }}?" } }\nstates:${END}` },
    '2 There is no field or data key "sise". Did you mean "size"?',
  ],
  [guarded('{ all_required_answered: true }'), /6 warning: This always holds, since the state requires nothing/],
  [
    { main: `${HEAD}  A: { ${GO} }\n  End: { type: output, text: "You get {{ size }}" }` },
    /2 warning: This is used, but no state asks for it/,
  ],
  [saying('{{ size'), /6 This is not a valid expression: A "\{\{" is never closed/],
  [saying('{{ $rund(size) }}'), '6 There is no function or variable $rund. Did you mean $round?'],
  [saying('{{ $eval(hull) }}'), /6 There is no function or variable \$eval/],
  [
    saying('{{ $callback_url("End") }}'),
    '6 No state "End" waits for a webhook. Add a wait state with "webhook: true".',
  ],
  [saying(`\${secret:key}`), /6 A secret here would reach people or a model\. Use secrets only in an http_request/],
  [logic('call_tool: { tool: lookup }'), '7 There is no tool "lookup". Did you mean "look_up"?'],
  [logic('set_data: { key: __proto__, value: 1 }'), /7 This is not a valid key\. Begin with a letter/],
  [logic('set_data: { key: x, value: ["{{ dey }}"] }'), '7 There is no field or data key "dey". Did you mean "day"?'],
  [logic('http_request: { url: "https://a.example", json: {} }'), /7 This request cannot have such a body\. Give one/],
  [logic(`http_request: { url: "\${SHOP}/a" }`), /7 The variable SHOP is not set\. Set it in the environment/],
  [
    stateA('type: logic', 'transitions: [{ to: End, when: { data: { size: 1 } } }, { to: A }]'),
    '4 The loop through "A" never waits. Put a conversation, approval or wait state in it.',
  ],
  [
    stateA('type: logic', 'operations: { set_data: { key: n, value: 1 } }', 'transitions: { to: A }', 'on_error: End'),
    /4 warning: The loop through "A" never waits\. .+ stopped by the step limit/,
  ],
  [
    { main: `${HEAD}  A:\n    transitions: [{ to: A }]` },
    '4 There is no way from this state to an end. Add a way to a state that has no transitions.',
  ],
  [{ main: 'name: M\nstates: {}' }, '2 A workflow needs states. Add at least one.'],
  [{ main: `name: M\nfields:\n  a: choice\nstates:${END}` }, /3 This key is required\. .+ A choice needs a list/],
  [{ main: `name: M\nfields:\n  a: { min: 1 }\nstates:${END}` }, /3 Only a number field takes this\. Remove it/],
  [{ main: `name: M\nfields:\n  a: { pattern: "(" }\nstates:${END}` }, /3 Invalid regular expression.+ Check its/],
  [
    { main: `name: M\nstates:${Array.from({ length: 201 }, (_, index) => `\n  S${index}: {}`).join('')}` },
    '2 There are over 200 states. Move some into a subworkflow.',
  ],
  [
    { first: `id: main\nname: M\nstates:${END}`, main: `id: main\nname: M\nstates:${END}` },
    /1 .+ also has the id "main"/,
  ],
])('a fault is reported once, with its file, line and fix: case %#', async (texts, finding) => {
  const expected =
    typeof finding === 'string' ? `main.yaml:${finding}` : expect.stringMatching(`^main.yaml:${finding.source}`);
  expect(await findings(texts)).toEqual([expected]);
});

test.each([
  guarded('{ data: { size: { greater_than: 9 } } }', '{ data: { size: { greater_than: 5 } } }', '{}'),
  guarded('{ data: { size: { less_than: 1 } } }', '{ data: { size: 1 } }'),
  afterUnguarded('requires: [size]', '{ llm: Giving up? }'),
  guarded('{ data: { size: { exists: true } } }', '{ data: { size: { not_contains: x } } }'),
  saying('{{ ($half := function($n) { $n / 2 }; [size].$half($)) }} {{ hull#$i.($i + $$.size) }} {{ $sender.name }}'),
  stateA('transitions: [{ to: End, when: { llm: Done? } }, { to: A }]'),
])('a sound workflow has no findings: %#', async (texts) => {
  expect(await findings(texts)).toEqual([]);
});

test('a workflow and those that it calls share their keys, and must agree on their types', async () => {
  const main = stateA('type: subworkflow', 'workflow: sub', 'transitions: { to: End, when: { data: { berth: 1 } } }');
  const sub = (fields: string) => ({ ...main, sub: `name: Sub\nfields: ${fields}\nstates:${END}` });
  expect(await findings(sub('{ berth: number }'))).toEqual([]);
  expect(await findings(sub('{ berth: numbr }'))).toEqual([expect.stringMatching(/^sub.yaml:2 .+"number"/)]);
  expect(await findings(sub('{ berth: number, size: text }'))).toContain(
    `sub.yaml:2 "main" shares this run's data, and gives this key another type. Rename one of the two.`,
  );
});

test('the first state in the file is the entry, even beside one named by a number', async () => {
  const { workflows } = await readWorkflows({ main: 'name: M\nstates:\n  B: { transitions: { to: 1 } }\n  1: {}' });
  expect(workflows.get('main').entry).toBe('B');
});

test.each(['- ', '  '])(
  "what a request sends keeps its references out of the definition (after '%s')",
  async (mark) => {
    const request = `{ url: "https://a.example/\${KEY}", headers: { x-key: "\${secret:shop}" }, timeout: "\${PATIENCE}" }`;
    const texts = stateA('type: logic', 'operations:', `${mark}http_request: ${request}`, GO);
    const { workflows, problems } = await readWorkflows(texts, { KEY: 'hunter22', PATIENCE: '3s' });
    expect(problems).toEqual([]);
    expect(workflows.get('main').states.A.operations[0].http_request).toMatchObject({
      url: `https://a.example/\${KEY}`,
      timeout: 3000,
    });
  },
);
