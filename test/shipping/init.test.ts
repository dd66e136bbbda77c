import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Ajv, type ValidateFunction } from 'ajv';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../deployment.ts';
import { BUNDLED, launch, ROOT } from '../processes.ts';

const cli = (cwd: string, ...args: string[]) => launch(process.execPath, [...BUNDLED, ...args], { cwd }).exited;

const ajv = new Ajv({ strict: false, validateFormats: false });
const validators = new Map<string, ValidateFunction>();

function faultsOf(yaml: string, schemaFile: string) {
  const schema = readFileSync(schemaFile, 'utf8');
  const validate = validators.get(schema) ?? ajv.compile(JSON.parse(schema));
  validators.set(schema, validate);
  return validate(parse(yaml)) ? [] : (validate.errors ?? []);
}

function expectExamplesToPassTheirSchemas(folder: string) {
  const files = ['config', 'config/workflows', 'workflow_tests'].flatMap((below) =>
    readdirSync(join(folder, below)).flatMap((name) => (name.endsWith('.yaml') ? join(folder, below, name) : [])),
  );
  expect(files.length).toBeGreaterThan(20);
  for (const file of files) {
    const yaml = readFileSync(file, 'utf8');
    const link = String(/^# yaml-language-server: \$schema=(.+)/.exec(yaml)?.[1]);
    expect(faultsOf(yaml, resolve(dirname(file), link)), file).toEqual([]);
  }
}

test('start points to init, which writes a valid example with its schemas and never overwrites a file', async () => {
  const { folder, write } = scratchFolder({ 'a-file': '' });
  const [started, refused, first] = await Promise.all([
    cli(folder, 'start'),
    cli(folder, 'init', 'a-file'),
    cli(folder, 'init', 'my bot'),
  ]);
  expect(started).toMatchObject({ code: 2, stderr: expect.stringContaining('switchboard init') });
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('Name a folder that') });
  expect(first.stdout).toContain("npx switchboard start --config 'my bot/config/switchboard.yaml'");
  expect(first.stdout).not.toContain('.gitignore');

  const project = join(folder, 'my bot');
  expectExamplesToPassTheirSchemas(project);
  expect(existsSync(join(project, '.schemas/config.json'))).toBe(true);

  write({ 'my bot/.gitignore': 'data/\r\n', 'my bot/config/knowledge/handbook.md': 'Mine' });
  const [second, checked] = await Promise.all([cli(project, 'init'), cli(project, 'check')]);
  expect(second.stdout).toMatch(/^Wrote 0 files.*\nKept \d+ files.*\nAdd \.env to your \.gitignore/);
  expect(readFileSync(join(project, 'config/knowledge/handbook.md'), 'utf8')).toBe('Mine');
  expect(checked.stdout).toContain('is valid: 1 assistant, 0 channels, 4 workflows');
});

describe('the JSON Schemas', () => {
  const faults = (kind: string, yaml: string) => faultsOf(yaml, `${ROOT}dist/schemas/${kind}.json`);
  const states = (state: string) => `{ name: W, states: { A: ${state} } }`;

  test("pass the checkout's examples, which link them", () => expectExamplesToPassTheirSchemas(ROOT));

  test.each([
    ['config', 'server: { port: "${PORT:-80}", concurrency: "5", host: null }\nstorage:'],
    ['config', 'projects: { hr: { language: "${LANGUAGE}", knowledge: [docs/, { fact: Open at 9 }] }, it: null }'],
    ['config', 'assistants: { a: { name: 7, workflows: one, tools: [search_knowledge], tool_search: yes } }'],
    ['config', 'assistants: { a: { tools: { search_knowledge: null, mine: { anything: 1 } } } }'],
    ['config', 'assistants: { a: { channels: { discord: { bot_token: "${T}", allow: everyone }, mine: { x: 1 } } } }'],
    ['config', 'providers: { a: { plugin: openai, oauth: { client_id: x } }, b: { plugin: mine, x: 1 } }'],
    ['config', 'plugins: { oidc: { enabled: false }, slack: { enabled: "${ON}" }, mine: { x: 1 } }'],
    ['workflow', '{ name: W, fields: { a: date, b: null }, states: { A: null, B: { requires: a } } }'],
    ['workflow', states('{ transitions: { to: A, when: { data: { a: 1, b: [2], c: { less_than: 3 } } } } }')],
    [
      'workflow',
      states('{ type: logic, operations: { http_request: { url: x, method: post, json: { a: [null] } } } }'),
    ],
    ['scenario', 'steps: [{ approve: true, assert: { response_contains: 5 } }]'],
  ])('pass references and short forms: %s, %s', (kind, yaml) => expect(faults(kind, yaml)).toEqual([]));

  test.each([
    ['config', 'asistants: {}', 'asistants'],
    ['config', 'assistants: { a: { limits: { daily_ud: 1 } } }', 'daily_ud'],
    ['config', 'assistants: { a: { channels: { slack: { bot_token: x, ap_token: y } } } }', 'ap_token'],
    ['config', 'assistants: { a: { tools: { search_knowledge: { confrim: true } } } }', 'confrim'],
    ['config', 'providers: { a: { plugin: anthropic, api_key: x, base_ur: y } }', 'base_ur'],
    ['config', 'plugins: { working_days: { holiday: [] } }', 'holiday'],
    ['workflow', states('{ type: output, text: x, transition: [] }'), 'transition'],
    ['workflow', states('{ transitions: [{ to: A, when: { data: { a: { les_than: 1 } } } }] }'), 'les_than'],
    ['scenario', 'steps: [{ message: x, assert: { stat: A } }]', 'stat'],
  ])('fail a misspelt key: %s, %s', (kind, yaml, key) => {
    expect(faults(kind, yaml).map(({ params }) => params.additionalProperty)).toContain(key);
  });

  test.each([
    ['config', 'server: { port: many }'],
    ['workflow', 'name: W'],
    ['workflow', states('{ type: output }')],
    ['workflow', states('{ type: outptu, text: x }')],
  ])('fail a wrong or missing value: %s, %s', (kind, yaml) => expect(faults(kind, yaml)).not.toEqual([]));
});
