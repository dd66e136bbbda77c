import { SwitchboardError } from '../sdk/errors.ts';
import { type Json, MAX_DEPTH, nestsTooDeep } from '../sdk/json.ts';

/** Parses JSON from outside. `what` begins the error's sentence. */
export function parseJson(text: string, what: string): Json {
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new SwitchboardError('invalid_request', `${what} is not valid JSON`, { cause });
  }
  if (nestsTooDeep(value)) {
    throw new SwitchboardError('invalid_request', `${what} nests deeper than ${MAX_DEPTH} levels`);
  }
  return value;
}
