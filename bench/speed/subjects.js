// What is measured, each as a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { BOT_TOKEN, SIGNING_SECRET } from './world.js';

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
const READY_WITHIN_MS = 60_000;

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function end(child, signal) {
  if (child?.exitCode === null && child.kill(signal)) await once(child, 'exit');
}

function megabytes(pid, kind) {
  try {
    return (
      Number(new RegExp(`^${kind}: +(\\d+)`, 'm').exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))[1]) / 1024
    );
  } catch {
    return 0;
  }
}

/** Redis as it comes, in a folder of its own. */
export async function startRedis() {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), 'switchboard-bench-'))];
  const child = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--dir', folder]);
  for await (const output of child.stdout.iterator({ destroyOnReturn: false })) {
    if (output.includes('Ready to accept')) break;
  }
  child.stdout.resume();
  return { url: `redis://127.0.0.1:${port}`, stop: () => end(child).then(() => rmSync(folder, { recursive: true })) };
}

async function subject(world, { path, argsIn, env }) {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), 'switchboard-bench-'))];
  const origin = `http://127.0.0.1:${port}`;
  const url = origin + path;
  const log = join(folder, 'log');
  const args = argsIn(folder);
  let child;

  const helpers = () => {
    try {
      const [server] = readFileSync(join(folder, 'data/postgres/postmaster.pid'), 'utf8').split('\n');
      const tasks = readdirSync(`/proc/${server}/task`);
      return [
        server,
        ...tasks.flatMap((task) => readFileSync(`/proc/${server}/task/${task}/children`, 'utf8').split(' ')),
      ];
    } catch {
      return [];
    }
  };
  return {
    origin,
    url,
    folder,
    /** Resolves to the milliseconds until it answers a signed request. */
    async start() {
      const startedAt = performance.now();
      child = spawn(process.execPath, args, {
        env: { PATH: process.env.PATH, PORT: port, WORLD: world.url, BOT_TOKEN, SIGNING_SECRET, ...env },
        stdio: ['ignore', openSync(log, 'a'), openSync(log, 'a'), 'ipc'],
      });
      while ((await world.post(url, { type: 'url_verification', challenge: 'x' }).catch(() => 0)) !== 200) {
        if (child.exitCode !== null || performance.now() - startedAt > READY_WITHIN_MS) {
          throw new Error(`It did not start:\n${readFileSync(log, 'utf8')}`);
        }
        await sleep(20);
      }
      return performance.now() - startedAt;
    },
    /** The process by RSS and, since its processes share much, the embedded Postgres by PSS. */
    memory() {
      const [own, postgres] = [
        megabytes(child.pid, 'Rss'),
        helpers().reduce((sum, pid) => sum + megabytes(pid, 'Pss'), 0),
      ];
      return { own, total: own + postgres };
    },
    /** Needs heap.js. */
    heap: () => child.send('heap') && once(child, 'message').then(([size]) => size),
    stop: (signal) => end(child, signal),
    remove: () => end(child).then(() => rmSync(folder, { recursive: true, force: true })),
  };
}

export const floor = (world) => subject(world, { path: '/slack/events', argsIn: () => [beside('floor.js')] });

export const chatSdk = (world, redis) =>
  subject(world, { path: '/slack', argsIn: () => [beside('chat-sdk.js')], env: { REDIS_URL: redis.url } });

/** The defaults, with its log going to a file. Only the limit on one sender's messages a minute is lifted. */
export const switchboard = (world, { redis, channels, nodeArgs = [] } = {}) =>
  subject(world, {
    path: '/webhooks/channels/slack/bench/inbound',
    argsIn(folder) {
      const slack = { bot_token: BOT_TOKEN, signing_secret: SIGNING_SECRET, api_url: `${world.url}/api/` };
      const config = {
        storage: { redis_url: redis?.url },
        providers: { model: { plugin: 'openai_compatible', base_url: `${world.url}/v1` } },
        models: { main: 'model:instant' },
        assistants: { bench: { channels: { slack, ...channels }, limits: { messages_per_minute: 1e6 } } },
      };
      writeFileSync(join(folder, 'switchboard.yaml'), JSON.stringify(config));
      return [...nodeArgs, beside('../../bin/switchboard.js'), 'start', '--config', join(folder, 'switchboard.yaml')];
    },
  });
