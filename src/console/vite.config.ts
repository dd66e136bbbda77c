import { defineConfig, type Plugin } from 'vite';

/** From the server's rooms the console takes types, which leave no trace here, and the pure modules of these three. */
const onlyPureModules: Plugin = {
  name: 'only-pure-modules',
  moduleParsed({ id }) {
    const [, room] = /\/src\/([^/]+)/.exec(id.slice(import.meta.dirname.length - '/src/console'.length)) ?? [];
    if (!room || id.includes('node_modules') || ['console', 'sdk', 'text', 'yaml'].includes(room)) return;
    this.error(`The console imports ${id}, which is the server's. Use "import type": see docs/architecture.md.`);
  },
};

export default defineConfig({
  // A proxy may serve the console under any path, so its files name each other by relative addresses.
  base: './',
  logLevel: 'warn',
  plugins: [onlyPureModules],
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    // The bundle holds others' code, whose licences ask that their notices go with it.
    license: { fileName: 'third-party-licenses.md' },
    // The content security policy allows no data: URL.
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    // Libraries mark modules with "use client", which means nothing without server rendering.
    rolldownOptions: { onwarn: (warning, warn) => warning.code === 'MODULE_LEVEL_DIRECTIVE' || warn(warning) },
  },
});
