import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';

const ROOT = new URL('..', import.meta.url).pathname;
/** Laid out as dist/ is, and as deep, so that the program finds its plugins and its package. */
const FOLDER = `${ROOT}.bundled`;
/** The files that are run or imported by their path. */
const ENTRIES =
  /^(src\/cli\/(main|run-command)|(channels|plugins)\/\w+\/(manifest|channel|provider|tools|outputs|plugin))\.js$/;

/**
 * Bundles the build with its packages, for the processes that tests start. There are some sixty of them, and each would
 * spend two thirds of its time finding and reading two thousand files.
 */
export async function bundleBuild(): Promise<void> {
  const stampIn = (folder: string) => existsSync(`${folder}/.built`) && readFileSync(`${folder}/.built`, 'utf8');
  const stamp = stampIn(`${ROOT}dist`);
  if (!stamp || stamp === stampIn(FOLDER)) return;

  rmSync(FOLDER, { recursive: true, force: true });
  const entries = readdirSync(`${ROOT}dist`, { recursive: true, encoding: 'utf8' }).filter((path) =>
    ENTRIES.test(path),
  );
  await build({
    input: Object.fromEntries(entries.map((path) => [path.replace(/\.js$/, ''), `${ROOT}dist/${path}`])),
    platform: 'node',
    // These load their own files as they come to need them.
    external: ['jiti', 'twilio', 'unpdf', 'mammoth'],
    logLevel: 'silent',
    preserveEntrySignatures: 'allow-extension',
    output: { dir: FOLDER, chunkFileNames: 'src/[name]-[hash].js', keepNames: true, comments: false },
  });
  writeFileSync(`${FOLDER}/.built`, stamp);
}
