import { fixForEventPattern } from '../registry/events.ts';
import { isRecord } from '../sdk/json.ts';
import { suggest } from '../text/suggest.ts';
import type { Place } from '../yaml/place.ts';
import type { WrittenConfig } from './schema.ts';

type Assistants = WrittenConfig['assistants'];

/** Checks the settings that name something of the gateway's, which a JSON Schema marks by their `format`. */
export function checkNamedSettings(schema: unknown, value: unknown, place: Place, assistants: Assistants): void {
  if (!isRecord(schema)) return;
  if (schema.format === 'event' && typeof value === 'string') {
    const fix = fixForEventPattern(value);
    if (fix) place.error(`There is no event "${value}"`, fix);
  }
  if (schema.format === 'destination' && isRecord(value)) checkDestination(value, place, assistants);

  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) checkNamedSettings(schema.items, item, place.at(index), assistants);
  } else if (isRecord(value) && isRecord(schema.properties)) {
    for (const [key, property] of Object.entries(schema.properties)) {
      checkNamedSettings(property, value[key], place.at(key), assistants);
    }
  }
}

function checkDestination({ assistant, channel }: Record<string, unknown>, place: Place, assistants: Assistants): void {
  if (typeof assistant !== 'string' || typeof channel !== 'string') return;
  const channels = ['api', ...Object.keys(assistants[assistant]?.channels ?? {})];
  if (!Object.hasOwn(assistants, assistant)) {
    place.at('assistant').error(`There is no assistant "${assistant}"`, suggest(assistant, Object.keys(assistants)));
  } else if (!channels.includes(channel)) {
    place.at('channel').error(`The assistant "${assistant}" has no channel "${channel}"`, suggest(channel, channels));
  }
}
