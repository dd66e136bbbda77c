import type { SecretMask } from '../log/secret-mask.ts';
import { compileInputSchema } from '../registry/json-schema.ts';
import { schemaOfFields } from '../registry/settings-schema.ts';
import { describeError } from '../sdk/errors.ts';
import { isRecord, type ObjectSchema } from '../sdk/json.ts';
import { suggest } from '../text/suggest.ts';
import type { HttpToolConfig } from '../tools/requests/http-tool.ts';
import { maskByName, maskCredentials } from '../tools/requests/request.ts';
import { parameterSchema, type WrittenHttpTool } from '../tools/requests/schema.ts';
import { checkBody } from '../workflow/definition/check-names.ts';
import { freeVariablesOf, JSONATA_FUNCTIONS, keysReadBy } from '../workflow/definition/expression-names.ts';
import { dataKey, type HttpRequest } from '../workflow/definition/schema.ts';
import { bare, expressionsIn, type Source, templates } from '../workflow/definition/state-expressions.ts';
import { checkShape } from '../yaml/check-shape.ts';
import type { Place } from '../yaml/place.ts';
import { fillText, type Variables } from '../yaml/references.ts';
import { dictionary } from '../yaml/shapes.ts';

const VARIABLES = [...JSONATA_FUNCTIONS, 'today', 'sender'];
const FIXED_ORIGIN = /^https?:\/\/[^/?#{@]+(?:[/?#]|$)/i;
/** Lets the request's own time run out first, since its error says more. */
const MARGIN_MS = 5000;

export function resolveHttpTool(
  name: string,
  { description, parameters, result, confirm, ...request }: WrittenHttpTool,
  { place, variables, mask }: { place: Place; variables: Variables; mask: SecretMask },
): HttpToolConfig {
  const inputSchema = inputSchemaOf(parameters, place.at('parameters'));
  const names = Object.keys(isRecord(inputSchema?.properties) ? inputSchema.properties : {});
  for (const source of inputSchema ? templates(request, []) : []) checkSource(source, 'parameter', names, place);
  for (const source of bare(result, ['result'])) checkSource(source, 'part of an answer', ['status', 'body'], place);
  checkBody(request, place);
  checkOrigin(request, variables, place.at('url'));
  maskCredentials(request, variables, mask);
  maskByName(request.headers, mask);

  return {
    description: {
      name,
      description,
      inputSchema: inputSchema ?? { type: 'object' },
      confirm,
      idempotent: request.method !== 'POST' && request.method !== 'PATCH',
      timeoutMs: request.timeout + MARGIN_MS,
    },
    request,
    variables,
    result,
  };
}

function inputSchemaOf(parameters: Record<string, unknown>, place: Place): ObjectSchema | undefined {
  const schema =
    parameters.type === 'object' ? { ...parameters, type: 'object' as const } : schemaOfMap(parameters, place);
  try {
    if (schema) compileInputSchema(schema);
    return schema;
  } catch (error) {
    return place.error(`This is not a valid JSON Schema: ${describeError(error)}`, 'Write it in draft 7.');
  }
}

function schemaOfMap(parameters: Record<string, unknown>, place: Place): ObjectSchema | undefined {
  const fields = checkShape(dictionary(parameterSchema, dataKey), parameters, place);
  if (!fields) return undefined;
  const entries = Object.entries(fields).map(([key, { description, required, ...field }]) => [
    key,
    { ...field, helpText: description, required: required ?? field.default === undefined },
  ]);
  return schemaOfFields(Object.fromEntries(entries));
}

function checkSource(source: Source, kind: string, known: string[], tool: Place): void {
  const place = tool.at(...source.path);
  try {
    for (const expression of expressionsIn(source)) {
      for (const key of keysReadBy(expression).filter((key) => !known.includes(key))) {
        place.error(`There is no ${kind} "${key}"`, suggest(key, known, 'Declare it under "parameters".'));
      }
      for (const name of freeVariablesOf(expression).filter((name) => !VARIABLES.includes(name))) {
        place.error(`There is no function or variable $${name}`, suggest(name, VARIABLES));
      }
    }
  } catch (error) {
    place.error(
      `This is not a valid expression: ${describeError(error)}`,
      'Expressions are JSONata: see docs/tools.md.',
    );
  }
}

/** A model that could choose the host could choose who gets the headers. */
function checkOrigin({ url }: HttpRequest, variables: Variables, place: Place): void {
  const filled = fillText(url, variables, () => undefined);
  if (!FIXED_ORIGIN.test(filled.replace(/^\$\{[^}]+\}/, 'https://unread').replace(/\$\{[^}]+\}/g, 'unread'))) {
    place.error(
      'This does not begin with a fixed host',
      'Begin it like https://example.com/, and put arguments after that.',
    );
  }
}
