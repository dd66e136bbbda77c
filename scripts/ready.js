// Brings a checkout to a runnable state: installs when the lock file has changed, and builds when the source has.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function digest(files) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

function run(command, args) {
  // Standard output stays clean for whatever runs next.
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 2);
}

function whenChanged(stamp, files, work) {
  const current = digest(files);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  work();
  writeFileSync(stamp, current);
}

// As `prepare`, this runs at the end of npm's own install, which must not be done over. One without the build tools has
// asked for no build.
const npmHasInstalled =
  process.env.npm_lifecycle_event === 'prepare' && !['pack', 'publish', 'exec'].includes(process.env.npm_command);
if (npmHasInstalled && !existsSync('node_modules/.bin/tsc')) process.exit(0);

whenChanged('node_modules/.switchboard-installed', ['package-lock.json'], () => {
  if (npmHasInstalled) return;
  const check = existsSync('node_modules') && spawnSync('npm', ['ls', '--include=dev'], { stdio: 'ignore' });
  if (check && check.status === 0) return;
  console.error('Installing dependencies…');
  run('npm', [
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ]);
});

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.endsWith('.test.ts'))
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();

const SERVER_FOLDERS = ['src', 'channels', 'plugins', 'templates'];
const consoleSources = filesIn('src/console');
const serverSources = SERVER_FOLDERS.flatMap(filesIn).filter(
  (file) => file.endsWith('.ts') && !consoleSources.includes(file),
);
// The pure modules that the console may import besides its own: see src/console/vite.config.ts.
const sharedSources = ['src/sdk', 'src/text', 'src/yaml'].flatMap(filesIn);

if (process.argv.includes('--rebuild')) rmSync('dist', { recursive: true, force: true });

whenChanged('dist/.built', ['tsconfig.json', 'package-lock.json', ...serverSources], () => {
  console.error('Building…');
  for (const built of ['.built', 'schemas', ...SERVER_FOLDERS])
    rmSync(`dist/${built}`, { recursive: true, force: true });
  run('node_modules/.bin/tsc', []);
  run(process.execPath, ['dist/src/schemas/write.js']);
});

whenChanged('dist/console/.built', ['package-lock.json', ...consoleSources, ...sharedSources], () => {
  console.error('Building the console…');
  // A test run sets NODE_ENV, which would choose React's slow build.
  process.env.NODE_ENV = 'production';
  run('node_modules/.bin/vite', ['build', 'src/console']);
});
