import { expect, test } from 'vitest';
import { accessibilityFaults, openConsole } from '../browser.ts';
import { ADMIN_TOKEN, createDeployment } from '../deployment.ts';

const config = { assistants: { mandy: { name: 'Mandy' } } };

test('an admin signs in with the token, keeps the link that they followed, and signs out', async (context) => {
  const gateway = await (await createDeployment(config)).start();
  const page = await openConsole(context, gateway, '/no/such/page', { signedIn: false });

  await page.getByLabel('Admin token').fill('a guess');
  await page.keyboard.press('Enter');
  await page.getByRole('alert').getByText('That is not the admin token').waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);

  await page.getByLabel('Admin token').fill(ADMIN_TOKEN);
  await page.keyboard.press('Enter');
  await page.getByText('There is no such page').waitFor();
  const [cookie] = await page.context().cookies();
  expect(cookie).toMatchObject({ httpOnly: true, sameSite: 'Lax' });

  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByLabel('Admin token').waitFor();
  const headers = { cookie: `${cookie.name}=${cookie.value}` };
  expect((await fetch(`${gateway.url}/api/v1/me`, { headers })).status).toBe(401);
});
