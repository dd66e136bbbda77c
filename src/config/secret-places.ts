import type { Place } from '../yaml/place.ts';
import { mentionsSecret } from '../yaml/references.ts';

/** Reports a secret that is named where it cannot be read, or would be shown. It keeps no reference for later. */
export function keepsSecretsOut(place: Place, text: string): false {
  const [section, , key] = place.path;
  if (!mentionsSecret(text)) return false;
  if (section === 'storage') {
    place.error('Secrets are kept in the database, so they cannot say where it is', 'Use a variable.');
  }
  if (section === 'http_tools') place.error('A secret here would reach a model', 'Put it under "headers" or "query".');
  if (section === 'models' || section === 'custom_models' || (section === 'assistants' && key === 'models')) {
    place.error('A secret here would be shown in lists and logs', "Put it in the provider's settings.");
  }
  if ((section === 'assistants' || section === 'tasks') && ['name', 'instructions', 'apology'].includes(String(key))) {
    place.error('A secret here would reach people or a model', "Put it in a tool's settings.");
  }
  return false;
}
