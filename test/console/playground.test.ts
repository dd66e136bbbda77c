import { expect, test } from 'vitest';
import { accessibilityFaults, openConsole } from '../browser.ts';
import { gate } from '../processes.ts';
import { createScene, toolResults } from '../scene.ts';

test('two providers answer side by side, each in its own time, and a tool runs only when it is asked to', async (context) => {
  const slow = gate();
  const scene = await createScene({
    mandy: { instructions: 'Be brief.', tools: ['count_working_days'] },
    async respond(request) {
      if (request.api === 'anthropic') return slow.opened.then(() => 'About a week. <img src=x>');
      const [result] = toolResults(request);
      if (result) return `The tool says ${result.content}`;
      return { toolCalls: [{ name: 'count_working_days', input: { from_date: '2027-07-05', to_date: '2027-07-11' } }] };
    },
  });
  const { config, models } = scene;
  scene.configure({ ...config, providers: { ...config.providers, rival: models.provider('openai') } });
  const gateway = await scene.start();
  const page = await openConsole(context, gateway, '/playground');
  const [a, b] = ['A', 'B'].map((side) => page.getByRole('region', { name: `Answer of Model ${side}` }));
  await page.getByText('You are Mandy. Be brief.').waitFor();

  await b.getByLabel('Model B').selectOption(`rival:${models.model('openai')}`);
  await page.getByLabel('Message', { exact: true }).fill('How long is my holiday?');
  await page.getByRole('button', { name: 'Compare' }).click();
  await b.getByText('Not run').waitFor();
  await b.getByRole('button', { name: 'Run for real' }).click();
  await b.getByText(/The tool says .*5/).waitFor();

  slow.open();
  await a.getByText('About a week. <img src=x>').waitFor();
  for (const side of [a, b]) {
    await expect
      .poll(() => side.locator('dl').textContent())
      .toMatch(/in[\d,]+Tokens out\d+Cost\$0\.\d+.*Latency[\d.]+ m?s/);
  }
  expect((await gateway.get('/assistants')).assistants[0].models.main).toEqual([config.models.main]);
  expect(await accessibilityFaults(page)).toEqual([]);
});
