import type { Config } from '../config/config.ts';
import { loadConfig } from '../config/load.ts';
import { addressProblems } from '../host/trial-addresses.ts';
import { unsealSecrets } from '../store/credentials/secrets.ts';
import { isUsedByOthers } from '../store/health.ts';
import type { Store } from '../store/open.ts';
import type { GatewayOptions } from '../wiring/options.ts';
import { type Defer, undoings } from '../wiring/undoings.ts';
import { displayPath, formatProblem, InvalidFilesError, type Problem } from '../yaml/problems.ts';
import { mcpChecks } from './mcp.ts';
import { modelChecks } from './models.ts';
import { type Outcome, outcomeOf } from './outcome.ts';
import { tryPlugins } from './plugins.ts';
import { publicUrlCheck } from './public-url.ts';
import { redisCheck, tryDatabase, tryKey } from './storage.ts';

type Options = Pick<GatewayOptions, 'configFile' | 'env' | 'mask' | 'log'>;

export interface Examination {
  outcomes: Outcome[];
  isConfigValid: boolean;
}

/** Tries all that the config depends on. One failure hides as few others as it can. */
export async function examine(options: Options): Promise<Examination> {
  const outcomes: Outcome[] = [];
  const { defer, undoAll } = undoings(options.log);
  try {
    await examineInOrder(options, outcomes, defer);
    return { outcomes, isConfigValid: true };
  } catch (error) {
    if (!(error instanceof InvalidFilesError)) throw error;
    const others = outcomes.filter(({ name }) => name !== 'config');
    return { outcomes: [...error.problems.map(outcomeOfProblem), ...others], isConfigValid: false };
  } finally {
    await undoAll();
  }
}

async function examineInOrder({ configFile, ...reading }: Options, outcomes: Outcome[], defer: Defer): Promise<void> {
  const { mask, log } = reading;
  let config = await loadConfig(configFile, reading);
  outcomes.push(
    { name: 'config', status: 'ok', detail: `${displayPath(config.file)} is valid` },
    ...config.warnings.map(outcomeOfProblem),
  );

  const { store, ...database } = await tryDatabase(config.storage, log, defer);
  const { key, ...encryption } = await tryKey(config, store, mask);
  outcomes.push(database, encryption);
  if (config.usesSecrets && !(store && key)) {
    outcomes.push(...(await Promise.all(ownChecks(config, store).map(outcomeOf))));
    outcomes.push({ name: 'plugins and models', status: 'skipped', detail: "The config's secrets cannot be read" });
    return;
  }
  if (config.usesSecrets && store && key) {
    const secrets = await unsealSecrets(store.db, key, mask, { skipUnreadable: true });
    config = await loadConfig(configFile, { ...reading, secrets });
  }

  const plugins = await tryPlugins(config, { store, mask, log }, defer);
  const checks = [
    ...ownChecks(config, store),
    ...modelChecks(config, plugins.instances, store && key ? { db: store.db, masterKey: key, mask, log } : undefined),
    ...mcpChecks(config, log),
    ...plugins.checks,
  ];
  outcomes.push(...(await Promise.all(checks.map(outcomeOf))));
  outcomes.push(...(await addressProblems(config, log)).map(outcomeOfProblem));
}

const ownChecks = ({ storage, server }: Config, store: Store | undefined) => [
  ...(storage.redisUrl ? [redisCheck(storage.redisUrl)] : []),
  publicUrlCheck(server, store && { id: store.deploymentId, isRunning: () => isUsedByOthers(store.db) }),
];

const outcomeOfProblem = (problem: Problem): Outcome => ({
  name: 'config',
  status: problem.warning ? 'warning' : 'failed',
  detail: formatProblem({ ...problem, warning: false, fix: '' }).trim(),
  fix: problem.fix,
});
