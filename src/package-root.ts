import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder that holds the running `src/`, `channels/` and `plugins/`: `dist/` once built. */
export const codeRoot = dirname(dirname(fileURLToPath(import.meta.url)));

/** The folder that holds package.json. */
export const packageRoot = existsSync(join(codeRoot, 'package.json')) ? codeRoot : dirname(codeRoot);
