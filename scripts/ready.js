// Brings a checkout to a runnable state: installs when the lock file has changed, and builds when the source has.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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

whenChanged('node_modules/.switchboard-installed', ['package-lock.json'], () => {
  const check = existsSync('node_modules') && spawnSync('npm', ['ls', '--include=dev'], { stdio: 'ignore' });
  if (check && check.status === 0) return;
  console.error('Installing dependencies…');
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error']);
});

const sources = ['src', 'channels', 'plugins', 'templates']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`))
  .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'))
  .sort();

if (process.argv.includes('--rebuild')) rmSync('dist/.built', { force: true });
whenChanged('dist/.built', ['tsconfig.json', 'package-lock.json', ...sources], () => {
  console.error('Building…');
  rmSync('dist', { recursive: true, force: true });
  run('node_modules/.bin/tsc', []);
});
