import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { accessibilityFaults, openConsole } from '../browser.ts';
import { createDeployment } from '../deployment.ts';
import { completion, doorOf, PROVIDER_TOKEN, rawProvider } from '../remote-provider.ts';
import { createScene, servicePlugin } from '../scene.ts';
import { startModels } from '../stand-ins/models.ts';
import { startOAuth } from '../stand-ins/oauth.ts';

const press = (within: Pick<Page, 'getByRole'>, name: string) =>
  within.getByRole('button', { name, exact: true }).click();
const entry = (page: Page, name: string) => page.getByRole('listitem', { name, exact: true });

async function saveDialog(page: Page, button = 'Save') {
  await press(page.getByRole('dialog'), button);
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

test('the first key takes over and is never seen again, and an account is connected by the paste wizard', async (context) => {
  const [models, oauth, deployment] = await Promise.all([
    startModels(() => 'Hello from the vendor.'),
    startOAuth(),
    createDeployment({ assistants: { mandy: { name: 'Mandy' } } }),
  ]);
  onTestFinished(() => models.close());
  models.accessTokens = oauth.accessTokens;
  const file = () => readFileSync(deployment.configFile, 'utf8');
  writeFileSync(deployment.configFile, file().replace('name: Mandy', 'name: Mandy # after my aunt'));
  const gateway = await deployment.start();
  const page = await openConsole(context, gateway, '/settings');
  const answers: Promise<string>[] = [];
  page.on('response', (response) => answers.push(response.text().catch(() => '')));

  const { api_key, base_url } = models.provider('anthropic');
  await press(entry(page, 'anthropic'), 'Set up');
  await page.getByLabel('API key').fill(api_key);
  await page.getByLabel('Base URL').fill('no address');
  await press(page, 'Save and enable');
  await page.getByRole('alert').getByText('This is not a valid address').waitFor();
  expect(await page.getByLabel('Base URL').getAttribute('aria-invalid')).toBe('true');
  await page.getByLabel('Base URL').fill(base_url);
  await saveDialog(page, 'Save and enable');
  expect((await gateway.say('hi')).reply).toBe('Hello from the vendor.');
  expect(file()).toContain('name: Mandy # after my aunt');

  // A provider that comes later leaves the models as they are.
  await press(entry(page, 'openai'), 'Connect');
  await page.getByLabel('Client ID').fill(oauth.settings.client_id);
  await page.getByLabel('Authorize URL').fill(oauth.settings.authorize_url);
  await page.getByLabel('Token URL').fill(oauth.settings.token_url);
  await page.getByLabel('Base URL').fill(models.provider('openai').base_url);
  await press(page, 'Save and continue');
  const consentPage = await page.getByRole('link', { name: 'Open the sign-in page' }).getAttribute('href');
  await page.getByLabel('Paste the address').fill(await oauth.consent(String(consentPage)));
  await saveDialog(page, 'Finish');
  await entry(page, 'openai').getByText('Connected as account-7').waitFor();
  expect(parse(file()).models).toEqual({ main: 'anthropic:claude-sonnet-5-5', utility: 'anthropic:claude-haiku-5-5' });

  await entry(page, 'openai').getByRole('radio', { name: /^Main/ }).first().check();
  await expect.poll(() => parse(file()).models.main).toMatch(/^openai:/);
  const tokenUsed = () => gateway.say('hi').then(() => models.requests.at(-1)?.headers.authorization);
  await expect.poll(tokenUsed).toBe(`Bearer ${[...oauth.accessTokens].at(-1)}`);

  await press(entry(page, 'anthropic'), 'Edit');
  await page.getByLabel('Base URL').fill(`${base_url}/elsewhere`);
  await press(page, 'Save');
  await page.getByRole('alert').getByText('Type the secret again').waitFor();
  expect(await page.getByRole('textbox', { name: 'API key' }).getAttribute('aria-invalid')).toBe('true');
  await press(page, 'Close');
  await saveDialog(page, 'Discard changes');

  await press(page, 'Add a model');
  await page.getByLabel('Plugin').selectOption('anthropic');
  await page.getByLabel('Model ID').fill('claude-opus-5');
  await page.getByLabel('Input price').pressSequentially('0.50');
  await page.getByLabel('Output price').fill('2');
  // Escape asks, and goes back on that, however often it is pressed. A click outside does nothing.
  await page.mouse.click(5, 5);
  for (const state of ['visible', 'detached', 'visible'] as const) {
    await page.keyboard.press('Escape');
    await page.getByText('Close without saving?').waitFor({ state });
    await page.getByRole('dialog').waitFor();
  }
  await press(page, 'Keep editing');
  await saveDialog(page);
  await page.getByRole('table', { name: 'Custom models' }).getByText('Shadows a built-in').waitFor();
  expect(parse(file()).custom_models).toEqual([
    { plugin_name: 'anthropic', model_id: 'claude-opus-5', input_price_per_mtok: 0.5, output_price_per_mtok: 2 },
  ]);

  expect([file(), await page.content(), ...(await Promise.all(answers))].join()).not.toContain(api_key);
  expect(await accessibilityFaults(page)).toEqual([]);
});

test("an assistant is made, given a model, a tool and a channel, and removed, and nobody else's edit is lost", async (context) => {
  const scene = await createScene({ mandy: { tools: ['count_working_days'] } });
  const providers = { ...scene.config.providers, local: scene.models.provider('ollama') };
  scene.configure({ ...scene.config, providers });
  const written = () => parse(readFileSync(scene.configFile, 'utf8')).assistants;
  const gateway = await scene.start();
  const page = await openConsole(context, gateway, '/assistants');

  await press(page, 'New assistant');
  await page.getByLabel('Name').fill('Zoë B');
  await page.getByLabel('Extends').selectOption('mandy');
  await saveDialog(page, 'Create');
  await page.getByLabel('Instructions').fill('Speak softly.');
  await page.getByLabel('Main provider').selectOption('vendor');
  await page.getByLabel('Main model').selectOption('claude-haiku-4-5');
  await page.getByText('Advanced').click();
  await page.getByLabel('Utility provider').selectOption('local');
  await page.getByLabel('Utility model').pressSequentially('qwen3:8b');
  await page.getByLabel('add_working_days').check();

  await page.getByRole('link', { name: 'Plugins' }).click();
  await press(page, 'Keep editing');

  // Saving one form leaves what is typed in another.
  const slack = scene.slack.settings('socket');
  await press(page, 'Add slack');
  await page.getByLabel('Bot token').fill(slack.bot_token);
  await page.getByLabel('App-level token').fill(slack.app_token);
  await page.getByLabel('Web API address').fill(slack.api_url);
  // Back asks once, though two forms have changes.
  await page.evaluate('history.back()');
  await press(page, 'Keep editing');
  await saveDialog(page);
  await entry(page, 'Messaging').getByText('Up', { exact: true }).waitFor();
  expect(await page.getByRole('button', { name: 'Add discord' }).count()).toBe(0);
  expect(await accessibilityFaults(page)).toEqual([]);

  const byHand = readFileSync(scene.configFile, 'utf8').replace('extends: mandy', '$&\n    instructions: Shout.');
  writeFileSync(scene.configFile, byHand);
  await press(page, 'Save');
  await page.getByText('The file has changed meanwhile').waitFor();
  expect(written()['zoe-b'].instructions).toBe('Shout.');
  await press(page, 'Save');
  await page.getByText('Unsaved changes').waitFor({ state: 'detached' });
  expect(written()['zoe-b']).toMatchObject({
    instructions: 'Speak softly.',
    models: { main: 'vendor:claude-haiku-4-5', utility: 'local:qwen3:8b' },
    tools: ['count_working_days', 'add_working_days'],
    channels: { slack: { bot_token: expect.stringMatching(/^\$\{secret:/) } },
  });

  await press(page, 'Remove');
  await press(page, 'Yes, remove it');
  await page.getByRole('table', { name: 'Assistants' }).waitFor();
  expect(written()).toEqual({ mandy: { name: 'Mandy', tools: ['count_working_days'] } });
});

test("a tool plugin is set up for a project and an assistant, a plugin's docs stay inert, and a read-only config only reads", async (context) => {
  const markup = '<img src=x onerror="window.ran=1"><script>window.ran=1</script> [Click](javascript:window.ran=1)';
  const deployment = await createDeployment(
    { projects: { hr: {} }, assistants: { mandy: { project: 'hr', tools: ['add_working_days'] } } },
    {
      ...servicePlugin('sly', 'return {};', `setupDocs: ${JSON.stringify(`**Docs** ${markup}`)}`),
      'plugins/broken/manifest.js': 'throw new Error("Out of ink");',
    },
  );
  const page = await openConsole(context, await deployment.start(), '/plugins');
  await entry(page, 'broken').getByText('Out of ink').waitFor();

  await press(entry(page, 'working_days'), 'Settings');
  await page.getByLabel('Settings for').selectOption('Project hr');
  await page.getByLabel('Holidays').fill('2026-12-25\n2027-01-01');
  await page.getByLabel('Settings for').selectOption('Assistant mandy');
  await page.getByRole('dialog').getByText('Settings', { exact: true }).click();
  await page.getByLabel('Ask the person before each call').check();
  expect(await accessibilityFaults(page)).toEqual([]);
  await saveDialog(page);
  const { projects, assistants } = parse(readFileSync(deployment.configFile, 'utf8'));
  expect(projects.hr.plugins).toEqual({ working_days: { holidays: ['2026-12-25', '2027-01-01'] } });
  expect(assistants.mandy.tools).toEqual({ add_working_days: { confirm: true } });

  await press(entry(page, 'working_days'), 'Settings');
  await page.getByLabel('Turned on').uncheck();
  await saveDialog(page);
  await page.getByText('These need a plugin that is not running').waitFor();
  await page.getByRole('navigation').getByRole('link', { name: 'Overview' }).click();
  await page.getByText('Warnings about the config').waitFor();
  await page.getByText('There is no tool "add_working_days"').waitFor();

  chmodSync(deployment.configFile, 0o444);
  await page.goto('/plugins');
  await page.getByText('The config is read-only').first().waitFor();
  await press(entry(page, 'sly'), 'Settings');
  const dialog = page.getByRole('dialog');
  expect(await dialog.getByLabel('Turned on').isDisabled()).toBe(true);
  expect(await dialog.getByRole('button', { name: 'Save' }).count()).toBe(0);

  await dialog.getByText('How to set it up').click();
  await dialog.locator('strong', { hasText: 'Docs' }).waitFor();
  expect(await dialog.locator('img, script, [href^="javascript"]').count()).toBe(0);
  expect(await page.evaluate('window.ran')).toBeUndefined();
});

test('a provider in another process is set up by the fields that it registers, and one of its models is picked', async (context) => {
  const { start, configFile } = await createDeployment({
    providers: { 'my-llm': { plugin: 'remote', token: PROVIDER_TOKEN } },
    models: { main: 'offline:rules' },
    assistants: { mandy: {} },
  });
  const gateway = await start();
  const manifest = {
    models: [{ id: 'small' }, { id: 'large', name: 'The large one', prices: { input: 2, output: 10 } }],
    configFields: [
      { key: 'heat', label: 'Warmth', type: 'number', required: true, placeholder: '0.7', description: 'From 0 to 1' },
      { key: 'pin', label: 'Door code', type: 'password', required: true },
    ],
  };
  const connect = () =>
    rawProvider(doorOf(gateway.url), manifest, ({ options }, answer) =>
      answer('reply', { response: completion(`${options.model} at ${options.providerConfig?.heat}`) }),
    );
  await connect();
  const page = await openConsole(context, gateway, '/settings');

  await entry(page, 'my-llm').getByText('The large one').waitFor();
  expect(await entry(page, 'my-llm').getByLabel('Name of another model').count()).toBe(0);
  await page.getByRole('radio', { name: 'Main: my-llm:large' }).check();
  await page.getByText('Saved', { exact: true }).waitFor();

  await press(entry(page, 'my-llm'), 'Edit');
  await page.getByText('From 0 to 1').waitFor();
  expect(await page.getByLabel('Warmth').getAttribute('placeholder')).toBe('0.7');
  await page.getByLabel('Warmth').fill('0.5');
  await page.getByLabel('Door code').fill('pin-123456');
  await saveDialog(page);
  expect(readFileSync(configFile, 'utf8')).not.toContain('pin-123456');

  // New settings make a new instance, to which the provider connects again.
  const { frames } = await connect();
  expect((await gateway.say('hi')).reply).toBe('large at 0.5');
  expect(frames.at(-1).options.providerConfig).toEqual({ heat: 0.5, pin: 'pin-123456' });
});
