import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const root = fileURLToPath(new URL('.', import.meta.url));

/** `npm test` has just built the source, and Node loads that faster than Vite can. `npx vitest` runs the source itself. */
const fromBuild: Plugin = {
  name: 'from-build',
  enforce: 'pre',
  async resolveId(id, importer) {
    const path = (await this.resolve(id, importer))?.id.replace(root, '') ?? '';
    const isBuilt = /^(src(?!\/console)|channels|plugins)\/.*(?<!\.test)\.ts$/.test(path);
    return isBuilt ? `${root}dist/${path.replace(/ts$/, 'js')}` : undefined;
  },
};

/** A long file that began last would leave the other workers idle. */
class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const slowest = [
      'test/chaos/',
      'guarantees',
      'delivery',
      'test/console/',
      'voice/channel',
      'test/',
      'channels/',
      '',
    ];
    const rank = ({ moduleId }: TestSpecification) =>
      slowest.findIndex((part) => moduleId.replace(root, '').includes(part));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig(({ mode }) => ({
  plugins: mode === 'built' ? [fromBuild] : [],
  resolve: {
    alias: {
      'switchboard/sdk': `${root}src/sdk/index.ts`,
      'switchboard/testing': `${root}src/testing/index.ts`,
    },
  },
  test: {
    server: { deps: { external: [/\/dist\/(src|channels|plugins)\//] } },
    globalSetup: ['test/global-setup.ts'],
    sequence: { sequencer: SlowestFirst },
    reporters: ['dot'],
    silent: 'passed-only',
    include: ['{src,channels,plugins,test}/**/*.test.ts'],
    // Generous: these only end a test that hangs. No test asserts on speed through them.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 50 } },
    // End-to-end tests mostly wait on other processes, so more files than cores run at once.
    maxWorkers: 5,
    // Fewer collections of garbage.
    execArgv: ['--initial-old-space-size=512'],
    // Loading the source anew for each file would take a quarter of the run.
    isolate: false,
  },
}));
