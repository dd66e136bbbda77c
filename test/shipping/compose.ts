// Runs compose.yaml's services as processes on loopback, each with the command and the environment that the file gives it.

import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { parse } from 'yaml';
import { findBinaries } from '../../src/store/embedded/binaries.ts';
import { freePort, ROOT } from '../processes.ts';
import { handOver, type Image, uid } from './image.ts';
import { launch, run, tryGateway } from './stage.ts';

interface Service {
  command: string[];
  environment: Record<string, string>;
  healthcheck: { test: string[] };
  deploy?: { replicas: number };
}

/** Each variable that the file insists on gets a random value, and each other its default. */
function readServices(ports: Record<string, number>): Record<'gateway' | 'worker' | 'postgres' | 'redis', Service> {
  const secrets: Record<string, string> = {};
  const text = readFileSync(join(ROOT, 'compose.yaml'), 'utf8')
    .replace(/\$\{(\w+):\?[^}]*\}/g, (_, name) => (secrets[name] ??= `s${randomBytes(32).toString('hex')}`))
    .replace(/\$\{\w+:-([^}]*)\}/g, '$1')
    .replace(/@(\w+:\d+)/g, (_, address) => `@127.0.0.1:${ports[address] ?? assert.fail(`Nothing is at ${address}`)}`);
  return parse(text, { merge: true }).services;
}

/** As the Postgres image does: a user with a password, and a database of the user's name. */
async function startPostgres({ environment }: Service, port: number, cwd: string): Promise<void> {
  const { POSTGRES_USER: user = '', POSTGRES_PASSWORD: password = '' } = environment;
  const { initdb, postgres, libraryPath } = findBinaries(cwd);
  const options = { cwd, uid, env: { LD_LIBRARY_PATH: libraryPath } };
  writeFileSync(join(cwd, 'password'), password);
  await run([initdb, '-D', 'cluster', '-U', user, '--pwfile=password', '--auth=scram-sha-256', '-E', 'UTF8'], options);
  await launch([postgres, '-D', 'cluster', '-h', '127.0.0.1', '-p', String(port), '-k', cwd], options).until(() => {
    const client = new pg.Client({ host: '127.0.0.1', port, user, password, database: 'postgres' });
    return client
      .connect()
      .then(() => client.query(`create database ${user}`).finally(() => client.end()))
      .catch(() => undefined);
  });
}

export async function tryCompose(image: Image, cwd: string): Promise<void> {
  await handOver(cwd);
  const [postgresPort, redisPort] = [await freePort(), await freePort()];
  const { gateway, worker, postgres, redis } = readServices({ 'postgres:5432': postgresPort, 'redis:6379': redisPort });

  await startPostgres(postgres, postgresPort, cwd);
  const [, redisCli = '', ...ping] = redis.healthcheck.test;
  const askRedis = (words: string[], env = redis.environment) =>
    launch([redisCli, '-p', String(redisPort), ...words], { cwd, env }).exited;
  await launch([...redis.command, '--bind', '127.0.0.1', '--port', String(redisPort)], { cwd, uid }).until(
    async () => (await askRedis(ping)).code === 0,
  );
  assert.notEqual((await askRedis(ping, {})).code, 0, 'Redis answers without its password');

  const up = async ({ command, environment }: Service) => {
    const env = { ...environment, PORT: String(await freePort()) };
    const container = image.start(command, env);
    await container.until(() => image.isHealthy(env));
    return { ...container, url: `http://127.0.0.1:${env.PORT}` };
  };
  const front = await up(gateway);
  const workers = await Promise.all(Array.from({ length: worker.deploy?.replicas ?? 1 }, () => up(worker)));

  await tryGateway(front.url, String(gateway.environment.ADMIN_TOKEN));
  assert.match((await askRedis(['keys', '*'])).stdout, /conversations/, 'The queue is not in Redis');
  const ends = await Promise.all([front, ...workers].map(({ end }) => end()));
  for (const { code, all } of ends) assert.equal(code, 0, all);
  const answered = ends.map(({ all }) => all.includes('A turn ended'));
  assert.ok(!answered[0] && answered.includes(true), 'A worker is to answer, and the gateway is not');
}
