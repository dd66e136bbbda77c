import { readdirSync, readFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { expect, onTestFinished, test, vi } from 'vitest';
import * as main from '../../src/index.ts';
import * as sdk from '../../src/sdk/index.ts';
import * as testing from '../../src/testing/index.ts';
import { ADMIN_TOKEN, clientOf, createDeployment } from '../deployment.ts';
import { ROOT } from '../processes.ts';

/** A package's name in a static or dynamic import, or in one of the two calls that find a package by name. */
const IMPORTED =
  /(?<=(?:^(?:im|ex)port [^'\n]*from |^import |(?:\bimport|readInThread|createRequire\(\S+\)\.resolve)\()')(@[\w-]+\/)?\w[\w.:-]*/gm;

const read = (name: string) => readFileSync(ROOT + name, 'utf8');
const manifest = JSON.parse(read('package.json'));

/** Values and types alike, as the built declarations give them. */
function declaredNames(entry: string): string[] {
  const text = read(manifest.exports[entry].types);
  expect(text).not.toContain('export *');
  const listed = [...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(
    ([, names]) => names?.match(/\w+/g) ?? [],
  );
  const own = text.match(/(?<=^export (?:declare )?(?:interface|function|const|class|type) )\w+/gm) ?? [];
  return [...listed.filter((name) => name !== 'type'), ...own].sort();
}

test('the package exports these names and no others, each of which is a promise', async () => {
  expect(Object.keys(manifest.exports)).toEqual(['.', './sdk', './testing']);
  const entries = Object.entries({ '.': main, './sdk': sdk, './testing': testing });
  for (const [entry, values] of entries)
    expect(declaredNames(entry)).toEqual(expect.arrayContaining(Object.keys(values)));
  const listing = entries.flatMap(([entry]) =>
    declaredNames(entry).map((name) => `switchboard${entry.slice(1)} ${name}\n`),
  );
  await expect(listing.join('')).toMatchFileSnapshot('exports.txt');
  expect(read(manifest.exports['.'].types)).not.toMatch(/\bimport\b.*['"]\./);
});

test('each package that the built code imports is a dependency, and each dependency is imported', () => {
  const importedBy = (folders: string[], extension: string) =>
    folders
      .flatMap((folder) =>
        readdirSync(`${ROOT}dist/${folder}`, { recursive: true, encoding: 'utf8' })
          .filter((name) => name.endsWith(extension))
          .map((name) => read(`dist/${folder}/${name}`)),
      )
      .flatMap((code) => code.match(IMPORTED) ?? [])
      .filter((name) => name !== 'switchboard' && !name.startsWith('node:') && !builtinModules.includes(name));
  const code = importedBy(['src', 'channels', 'plugins'], '.js');
  const types = importedBy(['src/sdk', 'src/testing'], '.d.ts').map((name) =>
    code.includes(name) ? name : `@types/${name}`,
  );
  expect([...new Set([...code, ...types])].sort()).toEqual(Object.keys(manifest.dependencies).sort());
});

test('a gateway that is started from code reads the given variables, answers and stops', async () => {
  const { configFile } = await createDeployment({
    server: { admin_token: '${TOKEN}' },
    assistants: { mandy: { name: 'Mandy' } },
  });
  vi.stubEnv('LOG_LEVEL', 'silent');
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(main.startGateway({ configFile, env: {} })).rejects.toThrow('The variable TOKEN is not set');
  await expect(main.startGateway({ configFile, role: 'local' as 'all' })).rejects.toThrow('There is no role "local"');

  const gateway = await main.startGateway({ configFile, env: { TOKEN: ADMIN_TOKEN, SWITCHBOARD_HOST: 'localhost' } });
  onTestFinished(gateway.stop);
  expect(Object.keys(gateway)).toEqual(['url', 'stop']);
  expect(gateway.url).toMatch(/^http:\/\/localhost:\d+$/);
  expect(await clientOf(gateway.url).say('Hello')).toMatchObject({ reply: expect.stringMatching(/\w/) });
  await gateway.stop();
  await expect(fetch(`${gateway.url}/healthz`)).rejects.toThrow();
});
