import { chmodSync, readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { accessibilityFaults, openConsole } from '../browser.ts';
import { createDeployment, VACATION } from '../deployment.ts';

function controlsOf(page: Page) {
  const [canvas, inspector] = [
    page.getByRole('region', { name: 'Canvas' }),
    page.getByRole('region', { name: 'Inspector' }),
  ];
  return {
    piece: (name: RegExp) => canvas.getByRole('button', { name }),
    field: (label: string) => inspector.getByLabel(label, { exact: true }),
    press: (name: string) => page.getByRole('button', { name, exact: true }).click(),
    tab: (name: string) => page.getByRole('tab', { name }).click(),
  };
}

test('a workflow is built on the canvas, blocked by an error, mended, tested and looked at again', async (context) => {
  const deployment = await createDeployment({ assistants: { mandy: { name: 'Mandy' } } });
  const page = await openConsole(context, await deployment.start(), '/workflows');
  const { piece, field, press, tab } = controlsOf(page);

  await press('New workflow');
  await page.getByLabel('Name').fill('Order lunch');
  await press('Create');
  await piece(/^Begin .conversation/).click();
  await field('New field').fill('guests');
  await press('Add field');
  await field('Kind').selectOption('number');
  await field('Question').fill('How many are eating?');

  await press('Add state');
  await page.getByRole('dialog').getByLabel('Name').fill('Ordered');
  await page.getByLabel('Comes after').selectOption('');
  await page.getByRole('radio', { name: 'Output' }).check();
  await press('Add');
  await field('Text').fill('Lunch for {{ guests }} is ordered.');

  await press('Test');
  await page.getByRole('region', { name: 'Problems' }).getByText('Add a transition to it').waitFor();
  await piece(/^Ordered .output state.*No run can reach this state/).waitFor();
  expect(readFileSync(`${deployment.folder}/workflows/order-lunch.yaml`, 'utf8')).not.toContain('Ordered');
  expect(await accessibilityFaults(page)).toEqual([]);

  await page.locator('.grip').first().hover();
  await page.mouse.down();
  await piece(/^Ordered .output/).hover({ force: true });
  await piece(/^Ordered .output/).hover({ force: true, position: { x: 60, y: 20 } });
  await page.mouse.up();
  await field('Kind of guard').selectOption('data');
  await press('Add guard');
  await field('Test').selectOption('greater_than');
  await field('Value').fill('0');
  await piece(/^Begin to Ordered: guests > 0$/).waitFor();
  await page.getByRole('region', { name: 'Problems' }).waitFor({ state: 'detached' });

  await press('Test');
  await press('Link and test');
  const say = async (text: string, answer: string) => {
    await page.getByRole('textbox', { name: 'Message' }).fill(text);
    await press('Send');
    await page.getByRole('log').getByText(answer).waitFor();
  };
  await say('I am hungry', 'How many are eating?');
  await page.locator('.stay-active', { hasText: 'guests has no value' }).waitFor();
  expect(await page.locator('.stay-pending').allTextContents()).toEqual(['Ordered (not reached)']);
  await tab('Data');
  await say('4', 'Lunch for 4 is ordered.');
  await page.locator('.just-recorded').waitFor();

  async function traceShown() {
    await tab('Timeline');
    const timeline = await page.getByRole('list', { name: 'Timeline' }).innerText();
    await tab('Data');
    const data = await page.getByRole('cell').allInnerTexts();
    await tab('Events');
    await page.getByLabel('Event type').selectOption('Data recorded');
    await page.locator('summary').click();
    return { timeline, data, event: JSON.parse(await page.locator('details pre').innerText()) };
  }
  await page.getByText('The run has ended').waitFor();
  const live = await traceShown();
  expect(live).toMatchObject({
    timeline: expect.stringMatching(/guests is 4, which meets greater_than 0\s+Transition 1 to Ordered/),
    data: ['guests', '4', 'user_stated'],
    event: { type: 'data_recorded', key: 'guests', value: 4 },
  });
  await tab('Timeline');
  expect(await accessibilityFaults(page)).toEqual([]);

  await page.getByRole('link', { name: 'Test Runs' }).click();
  await page
    .getByRole('row', { name: /Completed.*Ordered/ })
    .getByRole('link', { name: 'View' })
    .click();
  expect(await traceShown()).toEqual(live);

  await page.goBack();
  await press('Clean Up');
  await press('Delete');
  await page.getByText('No test runs yet').waitFor();
  await tab('Canvas');
  const [, isStillTicked] = await Promise.all([
    page.waitForResponse('**/workflows/order-lunch'),
    field('Mandy').evaluate((box: HTMLInputElement) => {
      box.click();
      return box.checked;
    }),
  ]);
  expect(isStillTicked).toBe(false);
  await press('Delete workflow');
  await press('Delete');
  await page.getByText('No workflows yet').waitFor();
  expect(parse(readFileSync(deployment.configFile, 'utf8')).assistants.mandy.workflows).toEqual([]);
}, 120_000);

test('edits by keyboard and in the YAML keep comments, can be undone, and never overwrite a changed or read-only file', async (context) => {
  const written = VACATION.replace('  Too long:', '  # Agreed with HR in May.\n  Too long:');
  const deployment = await createDeployment(
    { assistants: { mandy: { workflows: ['vacation'] }, bob: { name: 'Bob', workflows: ['vacation'] } } },
    { 'workflows/vacation.yaml': written },
  );
  const onDisk = () => readFileSync(`${deployment.folder}/workflows/vacation.yaml`, 'utf8');
  const page = await openConsole(context, await deployment.start(), '/workflows/vacation');
  const { piece, field, press } = controlsOf(page);
  const yaml = page.getByRole('textbox', { name: 'YAML' });

  await press('YAML');
  await piece(/^Too long .output/).press('Enter');
  await field('Name').fill('Over the limit');
  await page.keyboard.press('Enter');
  await piece(/^Output 1 .output/).press('Delete');
  await piece(/^Output 1/).waitFor({ state: 'detached' });
  await page.keyboard.press('Control+z');
  const renamed = written.replaceAll('Too long', 'Over the limit');
  expect(await yaml.inputValue()).toBe(renamed);

  await yaml.fill(`${renamed}  oops: [`);
  await page.getByText('The canvas waits until the YAML is mended').waitFor();
  const edited = renamed.replace('greater_than: 25', 'greater_than: 30');
  await yaml.fill(edited);
  await piece(/^Count days to Over the limit: 2 days > 30/).waitFor();

  await page.getByRole('navigation').getByRole('link', { name: 'Overview' }).click();
  await press('Keep editing');

  deployment.write({ 'workflows/vacation.yaml': `${written}# Changed elsewhere.\n` });
  await page.keyboard.press('Control+s');
  await press('Keep my version');
  expect(onDisk()).toContain('Changed elsewhere');

  await press('Test');
  await page.getByRole('radio', { name: 'Bob' }).check();
  await press('Start the test');
  await page.getByRole('heading', { name: 'Chat with Bob' }).waitFor();
  expect(onDisk()).toBe(edited);

  await page.goto('/workflows/vacation');
  await piece(/^Collect dates .conversation/).press('Enter');
  await field('Type').selectOption('output');
  await page.getByText(/Removed from this state: .*requires/).waitFor();
  await page.keyboard.press('Control+z');
  await field('Name').fill('Dates');
  await page.keyboard.press('Control+s');
  await expect.poll(onDisk).toBe(edited.replaceAll('Collect dates', 'Dates'));

  chmodSync(`${deployment.folder}/workflows/vacation.yaml`, 0o444);
  await page.goto('/workflows/vacation');
  await piece(/^Over the limit .output/).press('Delete');
  expect([await field('Name').isDisabled(), await page.getByRole('button', { name: 'Save' }).count()]).toEqual([
    true,
    0,
  ]);
  await piece(/^Over the limit .output/).waitFor();
  await press('Test');
  await press('Start the test');
  await page.getByText('Your first message starts the run').waitFor();
}, 120_000);
