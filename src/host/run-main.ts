import { importDefault } from '../registry/import-file.ts';

// The process of a launched plugin that is a file for Node. Like any plugin, it needs no build step and no SDK of its own.
process.argv.splice(1, 1);
const [, main] = process.argv;
if (main) await importDefault(main);
