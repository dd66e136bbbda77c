import type { Config } from '../config/config.ts';
import { inTime } from '../registry/lifecycle.ts';
import { asSwitchboardError } from '../sdk/errors.ts';
import { inertContext } from '../sdk/inert-context.ts';
import type { Logger } from '../sdk/plugin.ts';
import type { Problem } from '../yaml/problems.ts';
import { deafChannel } from './deaf-channel.ts';

/** Puts each address in the files to its channel, which is made for that and never initialised. */
export async function addressProblems({ addresses, assistants }: Config, log: Logger): Promise<Problem[]> {
  const problems = new Map<string, Problem>();
  for (const { assistant: id, channel: name, address, location } of addresses) {
    const assistant = assistants.get(id);
    const config = assistant?.channels.get(name);
    if (!assistant || !config) continue;
    // One that cannot be made without its secrets or its storage has no opinion.
    const channel = await inTime('loading', () => deafChannel(assistant, config, inertContext(log))).catch(
      () => undefined,
    );
    // A workflow that several assistants share is reported once.
    const report = (message: string, fix: string) =>
      problems.set(`${location.file} ${location.key}`, { ...location, message, fix });
    if (channel && !channel.destination) report(`The ${name} channel cannot begin a conversation`, 'Name another.');
    try {
      channel?.destination?.(address);
    } catch (error) {
      const { message, hint = 'Correct the address.' } = asSwitchboardError(error);
      report(message, hint);
    }
  }
  return [...problems.values()];
}
