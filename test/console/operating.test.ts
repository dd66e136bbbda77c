import { text } from 'node:stream/consumers';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { accessibilityFaults, openConsole } from '../browser.ts';
import { createDeployment, VACATION } from '../deployment.ts';
import { createScene, toolPlugin, toolResults, unanswered } from '../scene.ts';

const go = (page: Page, name: string) => page.getByRole('navigation').getByRole('link', { name }).click();
const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).last().click();
const sees = (page: Page, text: string | RegExp) => page.getByRole('main').getByText(text).first().waitFor();

test('on first run an admin chats with Mandy, finds and exports the conversation, and is told of a bad edit', async (context) => {
  const config = { assistants: { mandy: { name: 'Mandy', workflows: ['vacation'] } } };
  const { start, configure } = await createDeployment(config, { 'workflows/vacation.yaml': VACATION });
  const gateway = await start();
  const page = await openConsole(context, gateway);

  await page.getByRole('textbox', { name: 'Message' }).fill('I need some time off');
  await page.keyboard.press('Enter');
  await sees(page, 'What is your first day off?');
  await page.getByRole('img', { name: 'Done' }).waitFor();
  await page.getByRole('table', { name: 'Messages' }).getByText('Received: 1').waitFor({ state: 'attached' });
  await sees(page, 'All is well');
  expect(await accessibilityFaults(page)).toEqual([]);

  await gateway.say('Something else');
  await page.setViewportSize({ width: 400, height: 800 });
  await press(page, 'Menu');
  await go(page, 'Conversations');
  await sees(page, 'Something else');
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.getByLabel('Search').fill('FIRST DAY');
  await page.getByText('Something else').waitFor({ state: 'detached' });
  await page.getByRole('link', { name: 'admin' }).click();
  await sees(page, 'Collect dates');

  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export as scenario')]);
  const scenario = await text(await download.createReadStream());
  expect([parse(scenario).workflow, scenario]).toEqual(['vacation', expect.stringContaining('I need some time off')]);

  await gateway.say("I'd like vacation from July 1st to July 5th", { conversation: 'booked' });
  await page.goto(`/conversations/${(await gateway.get('/conversations')).conversations[0].id}`);
  await page.locator('summary', { hasText: 'set_data' }).click();
  await sees(page, 'vacation · Count days');

  // A local model needs no key, and takes over both tiers from the form filler.
  await page.goto('/settings');
  const ollama = page.getByRole('listitem', { name: 'ollama', exact: true });
  await ollama.getByRole('button', { name: 'Set up' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Save' }).click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await ollama.getByLabel('Name of another model').fill('qwen3:8b');
  await press(page, 'Use as main');
  await expect.poll(() => gateway.get('/models')).toMatchObject({ main: ['ollama:qwen3:8b'], utility: [] });
  await page.goto('/');
  await page.getByRole('listitem').filter({ hasText: 'Add a model' }).getByRole('img', { name: 'Done' }).waitFor();

  configure({ ...config, asistants: {} });
  await sees(page, 'the last good config is still running');
});

const HTML = '<img src=x onerror="alert(1)"><script>alert(2)</script>';
const REPLY = `**Bold** ${HTML} [run](javascript:alert(3)) [docs](https://example.com/docs) ![pixel](https://example.com/p.png)`;

test('an admin takes over a Slack conversation, in which all markup stays text', async (context) => {
  const { start, slack, posted, models, idle } = await createScene({
    slack: 'events',
    mandy: { tools: ['look'] },
    files: toolPlugin(`{ ...anything, name: 'look', run: ({ what }) => 'Found ' + what }`),
    respond: (request) => {
      if (toolResults(request).length > 0) return REPLY;
      return unanswered(request).includes(HTML) ? { toolCalls: [{ name: 'look', input: { what: HTML } }] } : 'Me again';
    },
  });
  const gateway = await start();
  await slack.deliver(slack.dm(HTML.replaceAll('<', '&lt;').replaceAll('>', '&gt;')));
  await expect.poll(posted).toHaveLength(1);

  const page = await openConsole(context, gateway, '/conversations');
  await page.getByRole('row').filter({ hasText: HTML }).getByRole('link').click();
  await page.getByText(/look · 2 model calls · \$0\.0/).click();
  await sees(page, `Found ${HTML}`);
  const log = page.getByRole('log');
  expect(await log.locator('.bubble').allTextContents()).toEqual([HTML, `Bold ${HTML} run docs pixel`]);
  expect(await log.locator('img, script').count()).toBe(0);
  expect(await log.locator('a').evaluateAll((links) => links.map(({ href }) => href))).toEqual([
    'https://example.com/docs',
    'https://example.com/p.png',
  ]);

  await press(page, 'Take over');
  await page.getByRole('textbox', { name: 'Reply' }).waitFor();
  await slack.deliver(slack.dm('Is anyone there?'));
  await page.getByRole('textbox', { name: 'Reply' }).fill('Yes, this is **Sam**.');
  await page.keyboard.press('Enter');
  await sees(page, 'admin (staff)');
  await expect.poll(() => posted().slice(1)).toEqual(['Yes, this is *Sam*.']);
  expect(await accessibilityFaults(page)).toEqual([]);

  await go(page, 'Inbox');
  await sees(page, 'admin took over');
  await press(page, 'Hand back');
  await sees(page, 'Nobody is waiting');
  await expect.poll(idle).toBe(true);
  await slack.deliver(slack.dm('Thanks'));
  await expect.poll(() => posted().slice(2)).toEqual(['Me again']);
  expect(models.refusals).toEqual([]);
});

const SIGN_OFF = {
  name: 'Sign-off',
  states: {
    Ask: {
      type: 'approval',
      approver: { channel: 'api', address: 'finance' },
      text: 'May Ann have a laptop?',
      on_approved: 'Yes',
      on_rejected: 'No',
    },
    Yes: { type: 'output', text: 'It is yours.' },
    No: { type: 'output', text: 'Sorry.' },
  },
};

test('an admin approves, retries, sees who was refused, searches knowledge, runs a task and reads the logs', async (context) => {
  let isDown = true;
  const script = [
    { name: 'ping', input: {} },
    { name: 'submit_result', input: { text: 'A quiet week.' } },
  ];
  const { start, configure, config, slack, posted, sql } = await createScene({
    slack: 'events',
    slackSettings: { allow: ['U0ALICE'] },
    files: {
      'workflows/sign_off.yaml': SIGN_OFF,
      'knowledge/leave.md': '# Leave\n\nYou may carry over five days.',
      ...toolPlugin(
        `{ ...anything, name: 'ping', run: (_, { logApiCall }) => logApiCall({ method: 'GET', url: 'https://crm.example/ping', status: 200 }) }`,
      ),
    },
    mandy: { project: 'hr' },
    config: {
      projects: { hr: { knowledge: ['knowledge/'] } },
      tasks: { digest: { assistant: 'mandy', instructions: 'Sum up the week.', tools: ['ping'] } },
    },
    respond: (request) => {
      const { tools } = request;
      if (isDown && unanswered(request).includes('Hello?'))
        return { error: { status: 400, type: 'invalid_request_error' } };
      return tools.some(({ name }) => name === 'ping') ? { toolCalls: [script.shift()] } : 'Here at last';
    },
  });
  configure({ ...config, assistants: { ...config.assistants, clerk: { primary_workflow: 'sign_off' } } });
  const gateway = await start();
  await slack.deliver(slack.dm('Hello?'));
  await slack.deliver(slack.dm('Let me in', { user: 'U0BOB', channel: 'D0BOB' }));
  await gateway.say('A laptop, please', { assistant: 'clerk' });
  await expect.poll(posted).toHaveLength(1);
  isDown = false;

  const page = await openConsole(context, gateway);
  await page.getByRole('link', { name: 'Approvals waiting' }).click();
  await press(page, 'Approve');
  await page.getByLabel('Comment').fill('Fine');
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.getByRole('dialog').getByRole('button', { name: 'Approve' }).click();
  await expect.poll(() => gateway.get('/runs')).toMatchObject({ runs: [{ state: 'Yes', status: 'completed' }] });

  await page.getByRole('tab', { name: 'Set aside' }).click();
  await sees(page, 'Hello?');
  expect(await accessibilityFaults(page)).toEqual([]);
  await press(page, 'Retry');
  await expect.poll(() => posted().at(-1)).toBe('Here at last');
  await page.getByRole('tab', { name: 'Set aside' }).press('ArrowRight');
  await sees(page, 'U0BOB is not on the allow list');

  await go(page, 'Knowledge');
  await page.getByLabel('Question').fill('carry over');
  await page.keyboard.press('Enter');
  await sees(page, 'You may carry over five days.');
  expect(await accessibilityFaults(page)).toEqual([]);

  await go(page, 'Tasks');
  await sees(page, 'When asked');
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.getByRole('link', { name: 'digest' }).click();
  await press(page, 'Run now');
  await press(page, 'Run');
  await sees(page, 'A quiet week.');
  expect(await accessibilityFaults(page)).toEqual([]);

  await go(page, 'Logs');
  await expect.poll(() => page.locator('tbody tr').count()).toBeGreaterThan(3);
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.getByLabel('Only failed calls').click();
  await expect.poll(() => page.locator('tbody tr').count()).toBe(1);

  await sql(`insert into api_calls (plugin, method, url) select 'crm', 'GET', n::text from generate_series(1, 25) n`);
  await page.getByRole('tab', { name: 'API calls' }).click();
  await press(page, 'Older');
  await sees(page, 'GET https://crm.example/ping');
});
