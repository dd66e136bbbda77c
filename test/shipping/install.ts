// npm run test:install [tarball] [no-scripts] [git]: installs the package as a user would, and uses it.

import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ROOT } from '../processes.ts';
import { copyCheckout, inTemporaryFolder, launch, run, step, tryGateway, VACATION_REQUEST } from './stage.ts';

const UNWANTED = /\.test\.|\.map$|\.tgz$|(^|\/)(tests?|bench|data|node_modules)\/|(^|\/)\.\w/;
const LARGEST_BYTES = 2_000_000;

const FROM_CODE = `import { startGateway } from 'switchboard';
const gateway = await startGateway({ env: { PORT: '0' } });
console.log((await fetch(gateway.url + '/readyz')).status);
await gateway.stop();
`;

/** Each line that is marked must fail to compile, or the compiler fails on the mark. */
const WRONG_USES = `import { startGateway } from 'switchboard';
import { defineManifest, defineTool } from 'switchboard/sdk';
import { memoryStorage } from 'switchboard/testing';
// @ts-expect-error
defineManifest({ name: 'wrong', type: 'gadget' });
// @ts-expect-error
defineTool<{ text: string }>({ name: 'a', description: '', inputSchema: { type: 'object' }, run: ({ txet }) => txet });
// @ts-expect-error
memoryStorage().gte('key');
// @ts-expect-error
(await startGateway()).db;
// @ts-expect-error
await startGateway({ role: 'local' });
// @ts-expect-error
await import('switchboard/dist/src/sdk/json.js');
`;

async function pack(folder: string): Promise<string> {
  const [{ filename, files, size }] = JSON.parse(
    await run(['npm', 'pack', '--json', '--pack-destination', folder], { cwd: ROOT }),
  );
  const names: string[] = files.map(({ path }: { path: string }) => path);
  assert.deepEqual(
    names.filter((name) => UNWANTED.test(name)),
    [],
  );
  for (const name of ['LICENSE', 'dist/console/third-party-licenses.md']) assert.ok(names.includes(name), name);
  assert.ok(size < LARGEST_BYTES, `The tarball has ${size} bytes`);
  console.log(`    ${names.length} files, ${Math.round(size / 1000)} kB`);
  return join(folder, filename);
}

async function repositoryIn(cwd: string): Promise<string> {
  await copyCheckout(cwd);
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '-A'], ['commit', '-m', 'All']]) await run([...git, ...args], { cwd });
  return `git+file://${cwd}`;
}

async function installAndUse(way: string, cwd: string, what: string[]): Promise<void> {
  const write = (name: string, text: string) => writeFileSync(join(cwd, name), text);
  const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
  // --no: were it not installed, npx would fetch another's package of this name.
  const npx = ['npx', '--no', '--', 'switchboard'];
  const switchboard = (args: string[], input?: string) => run([...npx, ...args], { cwd, input });

  await step(`${way}: installs`, async () => {
    mkdirSync(cwd);
    write('package.json', '{ "private": true, "type": "module" }');
    await run(['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...what], { cwd });
  });
  await step(`${way}: init links the installed schemas`, async () => {
    await switchboard(['init']);
    for (const name of ['config/switchboard.yaml', 'config/workflows/repair.yaml']) {
      const schema = resolve(cwd, dirname(name), String(/\$schema=(.+)/.exec(read(name))?.[1]));
      assert.ok(existsSync(schema) && schema.includes('node_modules/switchboard'), schema);
    }
  });
  await step(`${way}: a TypeScript plugin type-checks, and wrong uses do not`, async () => {
    await switchboard(['plugins', 'new', 'tool', 'words']);
    write('wrong-uses.ts', WRONG_USES);
    const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', lib: ['es2023'], types: ['node'] };
    write('tsconfig.json', JSON.stringify({ compilerOptions, include: ['config/plugins', 'wrong-uses.ts'] }));
    await run([join(ROOT, 'node_modules/.bin/tsc')], { cwd });
    assert.deepEqual(JSON.parse(await switchboard(['plugins', 'show', 'words', '--json'])).tools, ['words']);
  });
  await step(`${way}: start, the console, chat, workflow-test, and a start from code`, async () => {
    const gateway = launch([...npx, 'start'], { cwd, env: { PORT: '0' } });
    const url = await gateway.until((stdout) => /running at (\S+)/.exec(stdout)?.[1]);
    await tryGateway(url, read('data/admin-token'));
    assert.match(await switchboard(['chat'], `${VACATION_REQUEST}\n`), /is booked/);
    assert.match(await switchboard(['workflow-test', 'run']), /\b[1-9]\d* passed, 0 failed, 0 errors/);
    await gateway.end();
    write('from-code.js', FROM_CODE);
    assert.equal(await run(['node', 'from-code.js'], { cwd }), '200\n');
  });
}

await inTemporaryFolder(async (folder) => {
  const tarball = await step('the tarball is lean', () => pack(folder));
  const ways: Record<string, () => Promise<string[]>> = {
    tarball: async () => ['--ignore-scripts=false', tarball],
    'no-scripts': async () => ['--ignore-scripts', tarball],
    git: async () => ['--ignore-scripts=false', await repositoryIn(join(folder, 'repository'))],
  };
  for (const way of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ways)) {
    const what = ways[way];
    assert.ok(what, `There is no way "${way}". Name any of: ${Object.keys(ways).join(', ')}.`);
    await installAndUse(way, join(folder, way), await what());
  }
});
