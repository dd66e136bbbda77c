// Replays the Dockerfile with no engine: a folder stands for each stage's file system, and this machine's Node for the base.

import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { copyCheckout, type Launch, launch, PATH, run } from './stage.ts';

const NOBODY = 65534;
export const uid = process.getuid?.() === 0 ? NOBODY : undefined;

/** Makes a folder the unprivileged user's. */
export async function handOver(folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  if (uid) await run(['chown', '-R', `${uid}:${uid}`, folder], { cwd: folder });
}

class Stage {
  readonly root: string;
  readonly env: Record<string, string>;
  cwd: string;
  user = 'root';
  volumes: string[] = [];
  entrypoint: string[] = [];
  command: string[] = [];
  healthCheck: string[] = [];

  constructor(root: string) {
    this.root = root;
    this.cwd = root;
    this.env = { PATH, HOME: join(root, 'home') };
  }

  /** A text with the image's own folders moved below the root. */
  rooted(text: string): string {
    return text.replace(/(?<=^|[\s=:])\/(?=(app|build|data)\b)/g, `${this.root}/`);
  }

  options(env: Launch['env'] = {}): Launch {
    return { cwd: this.cwd, uid, env: { ...this.env, ...env } };
  }

  start(command = this.command, env?: Launch['env']) {
    return launch([...this.entrypoint, ...command], this.options(env));
  }

  async isHealthy(env?: Launch['env']): Promise<boolean> {
    return (await launch(this.healthCheck, this.options(env)).exited).code === 0;
  }
}

export type Image = Stage;

async function contextIn(folder: string): Promise<string> {
  await copyCheckout(folder);
  const ignored = readFileSync(join(folder, '.dockerignore'), 'utf8').split('\n').filter(Boolean);
  for (const pattern of ignored) {
    if (pattern.startsWith('**/')) await run(['find', '.', '-name', pattern.slice(3), '-delete'], { cwd: folder });
    else await run(['sh', '-c', `rm -rf ./${pattern}`], { cwd: folder });
  }
  return folder;
}

export async function buildImage(folder: string): Promise<Image> {
  const context = await contextIn(join(folder, 'context'));
  const lines = readFileSync(join(context, 'Dockerfile'), 'utf8')
    .replace(/\\\n/g, ' ')
    .split('\n')
    .filter((line) => /^[^#\s]/.test(line));
  const stages = new Map<string, Stage>();
  let stage: Stage | undefined;

  for (const line of lines) {
    const [instruction, ...words] = line.split(/\s+/);
    if (instruction === 'FROM') {
      const name = words[2] ?? 'image';
      stage = new Stage(join(folder, name));
      stages.set(name, stage);
      await handOver(stage.root);
      continue;
    }
    assert.ok(stage, 'A Dockerfile begins with FROM');
    if (instruction === 'COPY') await copy(words, stage, (name) => (name ? stages.get(name)?.root : context));
    else await follow(String(instruction), words.join(' '), stage);
  }
  assert.ok(stage);
  rmSync(join(folder, 'build'), { recursive: true });
  // In the image these files are root's.
  await run(['chmod', '-R', 'a-w', stage.rooted('/app')], { cwd: folder });
  return stage;
}

async function copy(words: string[], stage: Stage, rootOf: (name?: string) => string | undefined): Promise<void> {
  const from = /^--from=(.+)/.exec(String(words[0]))?.[1];
  const sources = words.slice(from ? 1 : 0, -1).map((source) => join(String(rootOf(from)), source));
  const destination = String(words.at(-1));
  const target = resolve(stage.cwd, stage.rooted(destination));
  assert.ok(target.startsWith(stage.root), `The replay does not know the folder ${destination}`);
  for (const source of sources) {
    assert.ok(existsSync(source), `COPY finds no ${source}`);
    const into = statSync(source).isFile() && destination.endsWith('/') ? join(target, basename(source)) : target;
    cpSync(source, into, { recursive: true, verbatimSymlinks: true });
  }
  await handOver(stage.root);
}

async function follow(instruction: string, written: string, stage: Stage): Promise<unknown> {
  const rest = stage.rooted(written);
  const execForm = () => JSON.parse(written.slice(written.indexOf('['))).map((word: string) => stage.rooted(word));
  switch (instruction) {
    case 'WORKDIR':
      await run(['mkdir', '-p', rest], stage.options());
      return (stage.cwd = rest);
    case 'RUN':
      return run(['sh', '-c', rest.replaceAll('node:node', '$(id -u):$(id -g)')], stage.options());
    case 'ENV': {
      const filled = rest.replace(/\$(\w+)/g, (_, name) => stage.env[name] ?? '');
      return Object.assign(stage.env, Object.fromEntries(filled.split(' ').map((pair) => pair.split('='))));
    }
    case 'USER':
      return (stage.user = rest);
    case 'VOLUME':
      return stage.volumes.push(rest);
    case 'HEALTHCHECK':
      return (stage.healthCheck = execForm());
    case 'ENTRYPOINT':
      return (stage.entrypoint = execForm());
    case 'CMD':
      return (stage.command = execForm());
    case 'EXPOSE':
      return assert.equal(rest, stage.env.PORT);
    default:
      throw new Error(`The replay does not know ${instruction}`);
  }
}
