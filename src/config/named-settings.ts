import { fixForEventPattern } from '../registry/events.ts';
import { isRecord } from '../sdk/json.ts';
import { suggest } from '../text/suggest.ts';
import type { Place } from '../yaml/place.ts';
import type { WrittenConfig } from './schema.ts';

type Assistants = WrittenConfig['assistants'];

/** The settings that name something of the gateway's, which a JSON Schema marks by their `format`. */
export function* namedSettings(
  schema: unknown,
  value: unknown,
  place: Place,
): Generator<{ format: unknown; value: unknown; place: Place }> {
  if (!isRecord(schema)) return;
  if (schema.format) yield { format: schema.format, value, place };

  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* namedSettings(schema.items, item, place.at(index));
  } else if (isRecord(value) && isRecord(schema.properties)) {
    for (const [key, property] of Object.entries(schema.properties)) {
      yield* namedSettings(property, value[key], place.at(key));
    }
  }
}

export function checkNamedSettings(schema: unknown, settings: unknown, root: Place, assistants: Assistants): void {
  for (const { format, value, place } of namedSettings(schema, settings, root)) {
    if (format === 'event' && typeof value === 'string') {
      const fix = fixForEventPattern(value);
      if (fix) place.error(`There is no event "${value}"`, fix);
    }
    if (format === 'destination' && isRecord(value)) checkDestination(value, place, assistants);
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
