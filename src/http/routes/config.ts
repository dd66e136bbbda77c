import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { ConfigEditor } from '../../config/editor.ts';
import type { LiveConfig } from '../../config/live-config.ts';
import { nestsTooDeep } from '../../sdk/json.ts';
import { MAX_YAML_BYTES } from '../../yaml/read.ts';
import { endpoint } from '../endpoint.ts';
import { byId, problem, someText } from '../shapes.ts';

const path = z
  .array(z.union([z.string().max(200), z.int().min(0)]))
  .min(1)
  .max(20);
const change = z.union([
  z.strictObject({ path, secret: someText.max(65_536) }),
  z.strictObject({ path, remove: z.literal(true) }),
  z.strictObject({
    path,
    value: z.unknown().refine((value) => value !== undefined && !nestsTooDeep(value), 'Expected a value, not too deep'),
  }),
]);
const yaml = z.string().max(MAX_YAML_BYTES);

export const configAnswer = z.object({
  revision: z.string(),
  read_only: z.boolean(),
  written: z.record(z.string(), z.unknown()).describe('With references unfilled, and "[secret]" for each secret'),
  problems: z.array(problem).readonly().describe('Why the files are refused, while the last good config runs'),
  warnings: z.array(problem).readonly(),
  needs_restart: z.array(z.string()).describe('Sections that have changed, and are read only at start'),
});

export const workflowSummary = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string().nullable(),
  states: z.int(),
  assistants: z.array(z.string()),
});

export const workflowAnswer = z.object({
  id: z.string(),
  file: z.string().describe('As its problems name it'),
  yaml: z.string(),
  revision: z.string(),
  assistants: z.array(z.string()),
  read_only: z.boolean(),
});

export interface ConfigParts {
  live: LiveConfig;
  editor: ConfigEditor;
}

/** Reading and changing the config and its workflows. */
export function configRoutes(api: FastifyInstance, { live, editor }: ConfigParts): void {
  const describeConfig = async () => {
    const { revision, readOnly, written } = await editor.readConfig();
    return {
      revision,
      read_only: readOnly,
      written,
      problems: live.problems,
      warnings: live.current.warnings,
      needs_restart: live.needsRestart,
    };
  };
  const linkedTo = (id: string) =>
    [...live.assistants.values()].flatMap((assistant) =>
      assistant.workflows.some(([workflow]) => workflow.id === id) ? [assistant.id] : [],
    );
  const describeWorkflow = async (id: string) => {
    const { readOnly, ...file } = await editor.readWorkflow(id);
    return { id, ...file, assistants: linkedTo(id), read_only: readOnly };
  };

  endpoint(api, 'GET /config', { summary: 'The config as it is written', response: configAnswer }, describeConfig);

  endpoint(
    api,
    'PATCH /config',
    {
      summary: 'Check changes to the config, write them back and put them in force',
      body: z.strictObject({ revision: z.string(), changes: z.array(change).min(1).max(200) }),
      response: configAnswer,
    },
    ({ body }) => editor.changeConfig(body.revision, body.changes).then(describeConfig),
  );

  endpoint(
    api,
    'GET /workflows',
    { summary: 'The workflows in force', response: z.object({ workflows: z.array(workflowSummary) }) },
    () => ({
      workflows: [...live.current.workflows.values()].map(({ id, name, description, states }) => ({
        id,
        name,
        description: description ?? null,
        states: Object.keys(states).length,
        assistants: linkedTo(id),
      })),
    }),
  );

  endpoint(
    api,
    'GET /workflows/:id',
    { summary: "A workflow's file", params: byId, response: workflowAnswer },
    ({ params }) => describeWorkflow(params.id),
  );

  endpoint(
    api,
    'PUT /workflows/:id',
    {
      summary: 'Check a workflow, save it and put it in force. A revision of null creates it',
      params: byId,
      body: z.strictObject({ yaml, revision: z.string().nullable() }),
      response: workflowAnswer,
    },
    async ({ params, body }) => describeWorkflow(await editor.saveWorkflow(params.id, body.yaml, body.revision)),
  );

  endpoint(
    api,
    'POST /workflows/:id/check',
    {
      summary: 'Check a workflow without saving it',
      params: byId,
      body: z.strictObject({ yaml }),
      response: z.object({ problems: z.array(problem).readonly() }),
    },
    async ({ params, body }) => ({ problems: await editor.checkWorkflow(params.id, body.yaml) }),
  );

  endpoint(
    api,
    'DELETE /workflows/:id',
    {
      summary: 'Delete a workflow that nothing uses',
      params: byId,
      query: z.object({ revision: z.string().optional() }),
    },
    ({ params, query }) => editor.deleteWorkflow(params.id, query.revision),
  );
}
