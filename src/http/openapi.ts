import { STATUS_CODES } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { isRecord } from '../sdk/json.ts';
import { SESSION_COOKIE } from './admins.ts';
import { type Endpoint, endpoint, usualStatus } from './endpoint.ts';
import { errorAnswer } from './shapes.ts';

const JSON_TYPE = 'application/json';

export interface Declared extends Endpoint {
  method: string;
  url: string;
}

/** The list fills as routes are added, so this is called before any is. */
export function collectEndpoints(app: FastifyInstance): Declared[] {
  const declared: Declared[] = [];
  app.addHook('onRoute', ({ method, url, config }) => {
    if (config?.endpoint && method !== 'HEAD') declared.push({ ...config.endpoint, method: String(method), url });
  });
  return declared;
}

export function openApiRoutes(api: FastifyInstance, declared: readonly Declared[]): void {
  endpoint(
    api,
    'GET /openapi.json',
    { summary: 'This document', response: z.looseObject({ openapi: z.string() }) },
    () => openApiDocument(declared),
  );
}

function openApiDocument(declared: readonly Declared[]) {
  const schemas: Record<string, unknown> = {};
  /** A schema that refers to itself does so from the root, which here is the whole document's. */
  const convert: Convert = (schema, io) => {
    const { $schema: _, ...converted } = z.toJSONSchema(schema, { io, unrepresentable: 'any', override: leaveOpen });
    const text = JSON.stringify(converted);
    if (!text.includes('"$ref":"#')) return converted;
    const name = `Recursive${Object.keys(schemas).length + 1}`;
    const rooted = JSON.parse(text.replaceAll('"$ref":"#', `"$ref":"#/components/schemas/${name}`));
    schemas[name] = rooted;
    return rooted;
  };

  const paths: Record<string, Record<string, unknown>> = {};
  for (const route of declared) {
    const path = route.url.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route, convert) };
  }
  const error = { description: 'An error', content: { [JSON_TYPE]: { schema: convert(errorAnswer, 'output') } } };
  return {
    openapi: '3.1.0',
    info: { title: 'Switchboard', version: '1' },
    security: [{ token: [] }, { session: [] }],
    paths,
    components: {
      schemas,
      responses: { error },
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'The admin token' },
        session: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
      },
    },
  };
}

type Convert = (schema: z.ZodType, io: 'input' | 'output') => z.core.JSONSchema.JSONSchema;

/** An answer may gain keys, so no client should be made to refuse them. */
function leaveOpen({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: z.core.JSONSchema.JSONSchema }): void {
  if (zodSchema instanceof z.ZodObject && !zodSchema.def.catchall) delete jsonSchema.additionalProperties;
}

function operationOf(route: Declared, convert: Convert) {
  const { summary, params, query, body, response, contentType = JSON_TYPE, events, others = {} } = route;
  const parameters = (place: 'path' | 'query', schema: z.ZodType | undefined) => {
    const { properties = {}, required = [] } = schema ? convert(schema, 'input') : {};
    return Object.entries(properties).map(([name, schema]) => ({
      name,
      in: place,
      required: required.includes(name),
      description: isRecord(schema) ? schema.description : undefined,
      schema,
    }));
  };
  const content = (type: string, schema: z.ZodType | undefined) =>
    schema && { [type]: { schema: convert(schema, 'output') } };
  const anyEvent =
    events && z.union(Object.entries(events).map(([name, data]) => z.object({ event: z.literal(name), data })));

  return {
    summary,
    parameters: [...parameters('path', params), ...parameters('query', query)],
    requestBody: body && {
      required: !body.safeParse(undefined).success,
      content: { [JSON_TYPE]: { schema: convert(body, 'input') } },
    },
    responses: {
      [usualStatus(route)]: {
        description: response?.description ?? STATUS_CODES[usualStatus(route)],
        content: { ...content(contentType, response), ...content('text/event-stream', anyEvent) },
      },
      ...Object.fromEntries(
        Object.entries(others).map(([status, other]) => [
          status,
          typeof other === 'string'
            ? { description: other }
            : { description: other.description ?? STATUS_CODES[status], content: content(JSON_TYPE, other) },
        ]),
      ),
      default: { $ref: '#/components/responses/error' },
    },
  };
}
