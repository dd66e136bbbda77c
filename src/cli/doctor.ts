import { examine } from '../doctor/examine.ts';
import { createLog } from '../log/logger.ts';
import { excerpt } from '../text/clip.ts';
import type { Invocation } from './invocation.ts';
import { counted, type ListingOptions } from './listing.ts';

const MAX_TEXT_LENGTH = 1000;
const STATUS_WIDTH = 9;

export async function doctor(invocation: Invocation, { json }: ListingOptions): Promise<void> {
  const { mask } = invocation;
  const { outcomes, isConfigValid } = await examine({ ...invocation, log: await createLog(mask, 'silent') });
  // Services' own words are in these, and some repeat what they were sent.
  const safe = (text: string) => excerpt(mask.apply(text), MAX_TEXT_LENGTH);
  const checks = outcomes.map(({ name, status, detail, fix }) => ({
    name: safe(name),
    status,
    detail: safe(detail),
    fix: fix ? safe(fix) : null,
  }));
  const failed = checks.filter(({ status }) => status === 'failed').length;
  if (failed > 0) process.exitCode = isConfigValid ? 1 : 2;
  if (json) return console.log(JSON.stringify({ ok: failed === 0, checks }, null, 2));

  const width = Math.max(...checks.map(({ name }) => name.length)) + 2;
  for (const { name, status, detail, fix } of checks) {
    console.log(`${(status === 'failed' ? 'FAILED' : status).padEnd(STATUS_WIDTH)}${name.padEnd(width)}${detail}`);
    if (fix) console.log(`${' '.repeat(STATUS_WIDTH + width)}${fix}`);
  }
  console.log(failed === 0 ? '\nNothing failed.' : `\n${counted(failed, 'check')} failed.`);
}
