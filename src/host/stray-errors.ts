import { realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Finding } from '../registry/registry.ts';

/** The user's plugin whose own code is on the stack of an error that nothing caught, if there is one. */
export function pluginBehind(error: unknown, findings: readonly Finding[]): string | undefined {
  const frames = (error instanceof Error && error.stack?.match(/^ +at .*/gm)?.join('\n')) || '';
  return findings.find(({ folder, builtIn, state }) => {
    if (builtIn || state !== 'ready') return false;
    const real = realpathSync(folder);
    return [folder, real, pathToFileURL(real).href].some((place) => frames.includes(place + sep));
  })?.name;
}
