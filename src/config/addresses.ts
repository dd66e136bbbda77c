import { isRecord } from '../sdk/json.ts';
import { addressesIn } from '../workflow/definition/definition.ts';
import type { LoadedWorkflows } from '../workflow/definition/load.ts';
import type { Place } from '../yaml/place.ts';
import type { Assistant, ServiceConfig, WrittenAddress } from './config.ts';
import { namedSettings } from './named-settings.ts';

/** A template, or a secret that is still unread. */
const UNSETTLED = /\{\{|\$\{/;

/** Where tasks, workflows and plugins send messages, as far as that is known before they run. */
export function writtenAddresses(
  assistants: Assistant[],
  services: ServiceConfig[],
  { root, workflows }: { root: Place; workflows: LoadedWorkflows },
): WrittenAddress[] {
  const found: WrittenAddress[] = [];
  const add = (to: Record<string, unknown>, place: Place | undefined) => {
    const { assistant, channel, address } = to;
    if (typeof assistant !== 'string' || typeof channel !== 'string' || typeof address !== 'string') return;
    if (place && !UNSETTLED.test(address)) {
      found.push({ assistant, channel, address, location: place.at('address').location });
    }
  };

  for (const { id: assistant, tasks, workflows: definitions } of assistants) {
    for (const { id, deliver } of tasks.values()) add({ assistant, ...deliver }, root.at('tasks', id, 'deliver'));
    for (const workflow of definitions.flat()) {
      for (const { path, address } of addressesIn(workflow)) {
        add({ assistant, ...address }, workflows.places.get(workflow.id)?.at(...path));
      }
    }
  }
  for (const { plugin, settings } of services) {
    const { name, configSchema } = plugin.manifest;
    for (const { format, value, place } of namedSettings(configSchema, settings, root.at('plugins', name))) {
      if (format === 'destination' && isRecord(value)) add(value, place);
    }
  }
  return found;
}
