import { join, resolve } from 'node:path';
import { inspect } from 'node:util';
import type { Assistant, Config } from '../config/config.ts';
import { type Gateway, startGateway } from '../gateway.ts';
import { createLog } from '../log/logger.ts';
import { referenceTo } from '../models/tiers.ts';
import { issueSignInCode, SIGN_IN_CODE_MINUTES } from '../store/credentials/sessions.ts';
import { ADMIN_TOKEN_FILE } from '../wiring/listening.ts';
import type { Role } from '../wiring/options.ts';
import { displayPath, formatProblem } from '../yaml/problems.ts';
import { type Invocation, stopRequested } from './invocation.ts';
import { shellWord } from './listing.ts';

export async function start(invocation: Invocation, role: Role): Promise<void> {
  const log = await createLog(invocation.mask, 'info');
  const stopping = stopRequested();
  const starting = startGateway({ ...invocation, role, log });
  const blamed = (error: unknown) => starting.then(({ blamePlugin }) => blamePlugin(error)).catch(() => false);
  // A promise that a plugin left to fail must not take every other conversation down with it.
  process.on('unhandledRejection', async (error) => {
    if (!(await blamed(error))) log.error({ error }, 'A promise failed with nobody waiting for it');
  });
  // Nor must one that it throws from a timer or a callback. After any other, the process cannot be trusted to go on.
  process.on('uncaughtException', async (error) => {
    if (await blamed(error)) return;
    console.error(invocation.mask.apply(inspect(error)));
    process.exit(1);
  });

  const gateway = await starting;
  for (const warning of gateway.config.warnings) log.warn(formatProblem(warning));
  console.log(greeting(gateway.config, String(gateway.url), role));
  if (role !== 'worker') console.log(`\n${await consoleLink(gateway)}`);

  await stopping;
  log.info('Stopping');
  await gateway.stop();
}

/** Only a terminal is given a way in: anything else may be a log. */
async function consoleLink({ config, db, url }: Gateway): Promise<string> {
  const address = `${config.server.publicUrl ?? url}/`;
  if (!process.stdout.isTTY) return `The console is at ${address}`;
  const link = `${address}#code=${await issueSignInCode(db)}`;
  return `Open the console. This link signs you in once, within ${SIGN_IN_CODE_MINUTES} minutes:\n  ${link}`;
}

function greeting(config: Config, url: string, role: Role): string {
  const assistants = [...config.assistants.values()];
  const [first] = assistants;
  const lines = [
    `Switchboard is running at ${url}${role === 'all' ? '' : ` as a ${role}`}`,
    '',
    ...assistants.flatMap(describe),
  ];
  if (first && role !== 'worker') lines.push('', ...howToTalk(config, first, url));
  return lines.join('\n');
}

function describe({ id, name, models, channels }: Assistant): string[] {
  const [main, utility] = [models.main, models.utility].map((chain) => chain.map(referenceTo).join(', then '));
  return [
    `${name} (${id})`,
    `  models:   ${main === utility ? main : `${main} (main); ${utility} (utility)`}`,
    `  channels: ${[...channels.keys()].join(', ') || 'none yet'}`,
  ];
}

function howToTalk({ file, server, storage }: Config, { id, name }: Assistant, url: string): string[] {
  const configFlag = file === resolve('config/switchboard.yaml') ? '' : ` --config ${shellWord(displayPath(file))}`;
  const token = server.adminToken
    ? '<server.admin_token>'
    : `$(cat ${shellWord(displayPath(join(storage.dataDir, ADMIN_TOKEN_FILE)))})`;
  return [
    `Talk to ${name} from another terminal:`,
    `  npx switchboard chat${configFlag}`,
    `  curl ${url}/api/v1/assistants/${id}/messages -H "Authorization: Bearer ${token}" -H "Content-Type: application/json" -d '{"text": "Hello"}'`,
  ];
}
