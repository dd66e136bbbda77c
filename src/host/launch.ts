import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { logLines } from '../log/log-lines.ts';
import type { SecretMask } from '../log/secret-mask.ts';
import { SocketServer } from '../net/socket-server.ts';
import { isToken } from '../net/tokens.ts';
import { packageRoot } from '../package-root.ts';
import type { PluginProgram } from '../registry/packages.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { SocketHandler } from '../sdk/socket.ts';
import { prepareDataDir } from '../store/data-dir.ts';
import { settlesWithin } from '../time/deadline.ts';
import { ChildProgram, type CommandLine, inheritedFrom } from '../tools/child-program.ts';

const FIRST_DELAY_MS = 250;
/** A program that has run for this long, too, is no longer failing. */
const LONGEST_DELAY_MS = 30_000;
const STOP_GRACE_MS = 2000;

export interface Launch {
  program: PluginProgram;
  providerId: string;
  dataDir: string;
  handler: SocketHandler;
  logger: Logger;
  mask: SecretMask;
}

/** Keeps a plugin's program running, with a socket on loopback that only it can open. Resolves to the way to stop. */
export async function launch(parts: Launch): Promise<() => Promise<void>> {
  const { program, providerId, dataDir, logger, mask } = parts;
  const ownData = join(prepareDataDir(dataDir), 'providers', providerId);
  mkdirSync(ownData, { recursive: true, mode: 0o700 });
  const token = randomBytes(32).toString('hex');
  mask.add(token);
  const entrance = await listen(token, parts);

  const env = {
    ...inheritedFrom(process.env, mask),
    SWITCHBOARD_PROVIDER_URL: entrance.url,
    SWITCHBOARD_PROVIDER_TOKEN: token,
    SWITCHBOARD_PROVIDER_ID: providerId,
    SWITCHBOARD_PROVIDER_DATA: ownData,
  };
  const [executable, ...args] =
    'command' in program
      ? program.command
      : ([
          process.execPath,
          join(packageRoot, 'dist/src/host/run-main.js'),
          join(program.folder, program.main),
        ] as const);
  const stopping = new AbortController();
  const running = supervise({ program: executable, args, env, cwd: program.folder }, parts, stopping.signal).catch(
    (error) => logger.error({ error }, "A plugin's program cannot be run"),
  );
  return async () => {
    stopping.abort();
    await running;
    await entrance.close();
  };
}

async function listen(token: string, { handler, logger }: Launch) {
  const onError = (error: unknown) => logger.error({ error }, "A socket's listener failed");
  const server = createServer((request, response) => {
    if (!isToken(request.headers.authorization ?? '', `Bearer ${token}`)) response.writeHead(401).end();
    else if (!sockets.isAskedFor(request)) response.writeHead(426).end();
    else sockets.accept(request, handler).catch(onError);
  });
  const sockets = new SocketServer(server, onError);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = server.address();
  return {
    url: `ws://127.0.0.1:${typeof address === 'object' && address?.port}/`,
    async close() {
      server.close();
      await sockets.close();
      server.closeAllConnections();
    },
  };
}

async function supervise(command: CommandLine, { logger, mask }: Launch, signal: AbortSignal): Promise<void> {
  for (let failures = 0; !signal.aborted; failures++) {
    const startedAt = Date.now();
    const child = new ChildProgram(command);
    logger.info({ pid: child.process.pid }, "A plugin's program was launched");
    logLines(child.process.stdout, (line) => logger.info({ stream: 'stdout' }, line));
    logLines(child.process.stderr, (line) => logger.warn({ stream: 'stderr' }, line));
    const stop = () => {
      child.process.kill('SIGTERM');
      void child.end(STOP_GRACE_MS);
    };
    signal.addEventListener('abort', stop);
    const how = await endOf(child);
    signal.removeEventListener('abort', stop);
    if (signal.aborted) return;

    if (Date.now() - startedAt > LONGEST_DELAY_MS) failures = 0;
    const delayMs = Math.min(FIRST_DELAY_MS * 2 ** failures, LONGEST_DELAY_MS);
    logger.error(
      { delayMs, stderr: mask.apply(child.stderr).slice(-1000) },
      `A plugin's program ${how}, and will be launched again`,
    );
    await sleep(delayMs, undefined, { signal }).catch(() => undefined);
  }
}

/** Something that it started outside its process group, such as a browser, may keep its output open for ever. */
async function endOf(child: ChildProgram): Promise<string> {
  await Promise.race([child.ended, new Promise((exited) => child.process.once('exit', exited))]);
  return (await settlesWithin(STOP_GRACE_MS, child.ended)) ? child.ended : 'ended';
}
