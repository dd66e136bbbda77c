import { mkdirSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { ADMIN_TOKEN, clientOf } from '../deployment.ts';
import type { Dice } from './dice.ts';
import { APOLOGY } from './evidence.ts';
import { Member } from './member.ts';
import { startModel } from './model.ts';
import { PUBLIC_URL, startPlatforms } from './platforms.ts';
import { startPostgres, startRedis } from './servers.ts';
import { startTill } from './till.ts';

export type Stage = Awaited<ReturnType<typeof setStage>>;

interface Options {
  folder: string;
  dice: Dice;
  /** Of gateways, and of workers. */
  processes: number;
  longHangs: boolean;
  /** Node's arguments that run Switchboard. */
  program: string[];
}

/** Starts the deployment and the world around it, and tells `defer` how to end each part. */
export async function setStage(options: Options, defer: (undo: () => unknown) => void) {
  const { folder, dice, processes, longHangs, program } = options;
  const redis = await startRedis(folder);
  defer(redis.kill);
  const postgres = await startPostgres(folder);
  defer(postgres.crash);
  const [platforms, model, till] = await Promise.all([
    startPlatforms(longHangs),
    startModel(dice, longHangs),
    startTill(),
  ]);
  for (const { close } of [...platforms, model, till]) defer(close);

  const assistants = platforms.map(({ channel, settings }) => [
    channel,
    { apology: APOLOGY, tools: { charge: {} }, channels: { [channel]: settings } },
  ]);
  const config = {
    server: { port: 0, admin_token: ADMIN_TOKEN, public_url: PUBLIC_URL },
    storage: { database_url: postgres.url, redis_url: redis.url },
    providers: { vendor: model.settings },
    models: { main: 'vendor:model' },
    custom_models: [{ plugin_name: 'openai_compatible', model_id: 'model', context_window: 1_000_000 }],
    plugin_dir: 'plugins',
    assistants: Object.fromEntries(assistants),
  };
  writeFileSync(`${folder}/switchboard.yaml`, stringify(config));
  mkdirSync(`${folder}/plugins/till`, { recursive: true });
  for (const [name, source] of Object.entries(till.plugin)) writeFileSync(`${folder}/plugins/till/${name}`, source);

  const [gateways, workers] = (['gateway', 'worker'] as const).map((role) =>
    Array.from({ length: processes }, (_, index) => new Member(role, index + 1, folder, program)),
  );
  const members = [...gateways, ...workers];
  defer(() => Promise.all(members.map((member) => member.retire())));
  await Promise.all(members.map((member) => member.up()));

  /** Waits for a gateway to hold Discord's connection. */
  async function listener(): Promise<Member> {
    for (const since = Date.now(); Date.now() - since < 60_000; await sleep(200)) {
      for (const gateway of gateways) {
        const health = gateway.url && (await clientOf(gateway.url).get('/channels').catch(String));
        if (JSON.stringify(health)?.includes('Gateway socket')) return gateway;
      }
    }
    throw new Error('No gateway has connected to Discord for a minute');
  }
  await listener();
  return { postgres, redis, platforms, model, till, gateways, workers, members, listener };
}
