import { z } from 'zod';
import { closed, durationUpTo, flag, matching, numeric, withoutBlanks } from '../../yaml/shapes.ts';

/** What stands under `plugins.<name>.sandbox`: these keys, or just a launcher's name. */
export const sandboxSchema = z.preprocess(
  (written) => (typeof written === 'string' ? { launcher: written } : withoutBlanks(written)),
  closed({
    launcher: z.enum(['bubblewrap', 'docker']),
    network: flag.default(false),
    timeout: durationUpTo(10).default(30_000),
    memory_mb: numeric(z.int().min(256).max(65_536)).default(512),
    output_kb: numeric(z.int().min(16).max(20_000)).default(1000),
    concurrency: numeric(z.int().min(1).max(1000)).default(16),
    image: matching(/^\w[\w.:/@-]*$/, 'This is not the name of an image. Write it like node:22-slim.').default(
      'node:22-slim',
    ),
  }),
);

export type Sandbox = z.output<typeof sandboxSchema>;
