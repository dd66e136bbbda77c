import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { setupDocs } from '../../channels/slack/setup-docs.ts';
import { loadConfig } from '../../src/config/load.ts';
import { createLog } from '../../src/log/logger.ts';
import { SecretMask } from '../../src/log/secret-mask.ts';
import { loadScenario } from '../../src/scenarios/load.ts';
import { loadWorkflows } from '../../src/workflow/definition/load.ts';
import type { Problem } from '../../src/yaml/problems.ts';
import { type Files, scratchFolder, VACATION } from '../deployment.ts';
import { ROOT } from '../processes.ts';
import { CODE_BLOCKS } from './pages.ts';

// Each example goes to its loader letter for letter, with only what it takes for granted written around it.

const SHAPED: Record<string, string> = {
  SLACK_BOT_TOKEN: 'xoxb-example',
  SLACK_APP_TOKEN: 'xapp-example',
  TWILIO_ACCOUNT_SID: `AC${'0'.repeat(32)}`,
};
const variablesOf = (text: string) =>
  Object.fromEntries([...text.matchAll(/\$\{(\w+)\}/g)].map(([, name = '']) => [name, SHAPED[name] ?? 'a'.repeat(32)]));

const indented = (text: string, spaces: number) => text.replace(/^/gm, ' '.repeat(spaces));

async function readConfig(file: string, env = {}) {
  const mask = new SecretMask();
  return loadConfig(file, { env, mask, log: await createLog(mask, 'silent') });
}

const MAILBOX = { host: 'mail.example.com', password: 'example-password' };
const MANDY = stringify({
  projects: { hr: {} },
  assistants: {
    mandy: {
      project: 'hr',
      channels: {
        slack: { bot_token: SHAPED.SLACK_BOT_TOKEN, app_token: SHAPED.SLACK_APP_TOKEN },
        email: { address: 'mandy@example.com', allow: 'everyone', imap: MAILBOX, smtp: MAILBOX },
      },
    },
  },
});

/** The files that a page shows, each under a comment with its path. */
function pluginsOn(page: string): Files {
  const blocks = CODE_BLOCKS.filter((block) => block.page === page);
  const files: Files = {};
  for (const { text } of blocks) {
    const [, path] = /^\/\/ config\/(plugins\/\S+)/.exec(text) ?? [];
    if (path) files[path] = text;
    if (text.includes('"switchboard": {')) files['plugins/parrot/package.json'] = text;
  }
  return files;
}

function exampleWorkflows(): Files {
  const names = readdirSync(`${ROOT}/config/workflows`).map((name) => `workflows/${name}`);
  return Object.fromEntries(names.map((name) => [name, readFileSync(`${ROOT}/config/${name}`)]));
}

async function checkConfig(example: string, page: string): Promise<readonly Problem[]> {
  const text = 'assistants' in parse(example) ? example : `${example}\n${MANDY}`;
  const { folder } = scratchFolder({
    'switchboard.yaml': text,
    ...(page === 'README.md' ? exampleWorkflows() : { 'workflows/vacation.yaml': VACATION }),
    'knowledge/handbook.md': '# Handbook',
    ...(/\b(stock|parrot):/.test(example) && pluginsOn(page)),
  });
  const { warnings } = await readConfig(`${folder}/switchboard.yaml`, variablesOf(text));
  // Whether a sandbox can be launched depends on the machine.
  return warnings.filter(({ message }) => !(example.includes('sandbox:') && message.includes('was skipped')));
}

function checkEmailSettings(example: string, page: string) {
  const host = { host: MAILBOX.host };
  const rest = Object.entries({ address: 'mandy@example.com', allow: 'everyone', imap: host, smtp: host });
  const settings = stringify(Object.fromEntries(rest.filter(([key]) => !(key in parse(example))))) + example;
  return checkConfig(`assistants:\n  mandy:\n    channels:\n      email:\n${indented(settings, 8)}`, page);
}

async function checkWorkflow(text: string): Promise<Problem[]> {
  const address = { name: 'Address', states: { Done: { type: 'output', text: 'Done' } } };
  const { folder } = scratchFolder({ 'example.yaml': text, 'address.yaml': address });
  const problems: Problem[] = [];
  await loadWorkflows(folder, { variables: { env: variablesOf(text) }, tools: ['find_order'], problems });
  return problems;
}

/** Puts loose states between an entry that leads to each of them, and the ends that they lead to. */
function checkStates(example: string) {
  const fields = { order_id: 'text', urgency: 'text', amount: 'number', total: 'number', start_date: 'date' };
  const transitions = Object.keys(parse(example)).map((to) => ({ to, when: { data: { order_id: to } } }));
  const ends = [...example.matchAll(/\b(?:to|on_error): (\w+)/g)].map(([, end]) => [
    end,
    { type: 'output', text: end },
  ]);
  const states = { Entry: { requires: Object.keys(fields), transitions }, ...Object.fromEntries(ends) };
  return checkWorkflow(stringify({ name: 'Example', fields, states }) + indented(example, 2));
}

async function checkScenario(text: string): Promise<Problem[]> {
  const { folder } = scratchFolder({ 'example.yaml': text });
  return (await loadScenario(`${folder}/example.yaml`, await readConfig(`${ROOT}config/switchboard.yaml`))).warnings;
}

const slackDocs = setupDocs({ publicUrl: '<public_url>' });
const [socketApp, eventsApp] = [...slackDocs.matchAll(/```json\n(.*?)```/gs)].map(([, json = '']) =>
  JSON.parse(json.replaceAll('"Assistant"', '"Mandy"')),
);

const examples = CODE_BLOCKS.filter(({ lang }) => lang === 'yaml' || lang === 'yml');

/** Whatever is not recognised as something else must load as a config, so no example goes unchecked. */
for (const { page, line, text } of examples) {
  const written = parse(text);
  const at = `${page}:${line}`;
  const loads = (what: string, check: (text: string, page: string) => Promise<readonly Problem[]>) =>
    test(`${at} loads as ${what}, with no warning`, async () => expect(await check(text, page)).toEqual([]));

  if ('states' in written) loads('a workflow', checkWorkflow);
  else if (page === 'docs/workflows.md') loads('states of a workflow', checkStates);
  else if ('steps' in written) loads('a scenario', checkScenario);
  else if ('http' in written)
    loads('stubs', () => checkScenario(`${text}\nassistant: mandy\nsteps: [{ message: hi }]`));
  else if ('oauth2' in written) loads('settings of email', checkEmailSettings);
  else if ('oauth_config' in written) {
    test(`${at} is the Slack app that the channel asks for`, () => expect(written).toEqual(socketApp));
  } else if ('request_url' in written) {
    test(`${at} is the address that the channel gives Slack`, () =>
      expect(written.request_url).toBe(eventsApp.settings.event_subscriptions.request_url));
  } else if ('scrape_configs' in written) {
    test(`${at} is for Prometheus, whose loader is not here, and sends a token`, () =>
      expect(written.scrape_configs).toMatchObject([{ authorization: { credentials_file: expect.any(String) } }]));
  } else loads('a config', checkConfig);
}

test('no YAML hides in a block that names no language', () => {
  expect(CODE_BLOCKS.filter(({ lang, text }) => !lang && /^\w+:(\s|$)/m.test(text))).toEqual([]);
});
