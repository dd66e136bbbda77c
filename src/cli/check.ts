import { addressProblems } from '../host/trial-addresses.ts';
import { importProblems } from '../host/trial-imports.ts';
import { createLog } from '../log/logger.ts';
import { displayPath, warningsOrThrow } from '../yaml/problems.ts';
import { type Invocation, printWarnings, readConfig } from './invocation.ts';
import { counted } from './listing.ts';

export async function check(invocation: Invocation): Promise<void> {
  const config = await readConfig(invocation);
  printWarnings(config);
  warningsOrThrow(await importProblems(config));
  warningsOrThrow(await addressProblems(config, await createLog(invocation.mask, 'silent')));
  const channels = [...config.assistants.values()].flatMap((assistant) => [...assistant.channels]);
  const counts = [
    counted(config.assistants.size, 'assistant'),
    counted(channels.length, 'channel'),
    counted(config.workflows.size, 'workflow'),
  ];
  console.log(`${displayPath(config.file)} is valid: ${counts.join(', ')}.`);
}
