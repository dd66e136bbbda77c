import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: {
    alias: {
      'switchboard/sdk': fileURLToPath(new URL('src/sdk/index.ts', import.meta.url)),
      'switchboard/testing': fileURLToPath(new URL('src/testing/index.ts', import.meta.url)),
    },
  },
  test: {
    globalSetup: ['test/global-setup.ts'],
    reporters: ['dot'],
    silent: 'passed-only',
    include: ['{src,channels,plugins,test}/**/*.test.ts'],
    // Generous: these only end a test that hangs. No test asserts on speed through them.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
    // End-to-end tests mostly wait on other processes, so more files than cores run at once.
    maxWorkers: 4,
    // Loading the source anew for each file would take a quarter of the run.
    isolate: false,
  },
});
