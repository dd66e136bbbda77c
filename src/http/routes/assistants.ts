import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Config } from '../../config/config.ts';
import type { SecretMask } from '../../log/secret-mask.ts';
import { referenceTo } from '../../models/tiers.ts';
import { endpoint } from '../endpoint.ts';

const names = z.array(z.string());

const assistantAnswer = z.object({
  id: z.string(),
  name: z.string(),
  project: z.string().nullable(),
  instructions: z.string(),
  timezone: z.string(),
  models: z.object({ main: names, utility: names }),
  tools: names.describe('With those that its workflows use'),
  workflows: names,
  primary_workflow: z.string().nullable(),
  channels: names,
});
export const assistantsAnswer = z.object({ assistants: z.array(assistantAnswer) });

export function assistantRoutes(api: FastifyInstance, { config, mask }: { config(): Config; mask: SecretMask }): void {
  const listing = {
    summary: 'List the assistants, with defaults and inheritance filled in',
    response: assistantsAnswer,
  };
  endpoint(api, 'GET /assistants', listing, () => ({
    assistants: [...config().assistants.values()].map((assistant) => ({
      id: assistant.id,
      name: assistant.name,
      project: assistant.project ?? null,
      instructions: mask.apply(assistant.instructions),
      timezone: assistant.timezone,
      models: { main: assistant.models.main.map(referenceTo), utility: assistant.models.utility.map(referenceTo) },
      tools: [...assistant.tools.keys()],
      workflows: assistant.workflows.map(([{ id }]) => id),
      primary_workflow: assistant.primaryWorkflow?.[0].id ?? null,
      channels: [...assistant.channels.keys()],
    })),
  }));
}
