import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { expect, inject, onTestFinished, type TestContext } from 'vitest';
import { ADMIN_TOKEN } from './deployment.ts';
import { skipWithout } from './processes.ts';

let browser: Promise<Browser> | undefined;

interface Options extends BrowserContextOptions {
  signedIn?: boolean;
  /** Origins besides the gateway's that the page may visit, such as a stand-in's. */
  mayVisit?: string[];
}

/**
 * Opens a page of the built console (`npm run build`), signed in, in the run's one Chromium.
 * The test fails if the page breaks the content security policy, throws, or asks anything of another origin.
 */
export async function openConsole(
  test: Pick<TestContext, 'skip' | 'task'>,
  { url }: { url: string },
  path = '/',
  { signedIn = true, mayVisit = [], ...options }: Options = {},
): Promise<Page> {
  const server = inject('chromium');
  if (!server) skipWithout(test, 'Chromium', 'chromium-headless-shell');
  browser ??= chromium.connect(server);
  const context = await (await browser).newContext({
    baseURL: url,
    viewport: { width: 1360, height: 860 },
    reducedMotion: 'reduce',
    ...options,
  });
  context.setDefaultTimeout(30_000);

  const faults: string[] = [];
  context.on('weberror', (thrown) => faults.push(`Threw ${thrown.error().stack}`));
  context.on('request', (request) => {
    if (![url, ...mayVisit].includes(new URL(request.url()).origin)) faults.push(`Asked for ${request.url()}`);
  });
  await context.exposeFunction('reportFault', (fault: string) => faults.push(fault));
  await context.addInitScript(
    `addEventListener('securitypolicyviolation', (event) => reportFault(event.violatedDirective + ' blocked ' + event.blockedURI))`,
  );
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });

  if (signedIn) {
    const headers = { 'x-requested-with': 'test' };
    expect((await context.request.post('/auth/session', { headers, data: { token: ADMIN_TOKEN } })).status()).toBe(204);
  }
  const page = await context.newPage();
  await page.goto(path);
  return page;
}

/** What axe finds serious or critical on the page as it stands, in light and in dark. Expect `[]`. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  if (!(await page.evaluate('Boolean(window.axe)'))) await page.evaluate(axe.source);
  const faults: string[] = [];
  // Only contrast differs between the two.
  for (const [colorScheme, runOnly] of [['dark', ['color-contrast']], ['light']] as const) {
    await page.emulateMedia({ colorScheme });
    const options = JSON.stringify({ runOnly, resultTypes: ['violations'], preload: false });
    const { violations } = await page.evaluate<axe.AxeResults>(`axe.run(${options})`);
    for (const { id, impact, nodes } of violations) {
      if (impact !== 'serious' && impact !== 'critical') continue;
      faults.push(...nodes.map(({ html, failureSummary }) => `${id} (${colorScheme}): ${html}\n${failureSummary}`));
    }
  }
  return faults;
}
