import type { FastifyInstance } from 'fastify';
import { type AdminParts, requireAdmin } from './admins.ts';
import { type Declared, openApiRoutes } from './openapi.ts';
import { activityRoutes } from './routes/activity.ts';
import { assistantRoutes } from './routes/assistants.ts';
import { type ConfigParts, configRoutes } from './routes/config.ts';
import { type MessageParts, messageRoutes } from './routes/messages.ts';
import { type ModelParts, modelRoutes } from './routes/models.ts';
import { offerRoutes } from './routes/offers.ts';
import { overviewRoutes } from './routes/overview.ts';
import { type PlaygroundParts, playgroundRoutes } from './routes/playground.ts';
import { type PluginRouteParts, pluginRoutes } from './routes/plugins.ts';
import { type ProviderParts, providerRoutes } from './routes/providers.ts';
import { type RunParts, runRoutes } from './routes/runs.ts';
import { setAsideRoutes } from './routes/set-aside.ts';
import { type StaffParts, staffRoutes } from './routes/staff.ts';
import { type StatusParts, statusRoutes } from './routes/status.ts';
import { type TaskParts, taskRoutes } from './routes/tasks.ts';
import { type TestRunParts, testRunRoutes } from './routes/test-runs.ts';

export type ApiParts = AdminParts &
  ConfigParts &
  MessageParts &
  ModelParts &
  PlaygroundParts &
  ProviderParts &
  RunParts &
  StaffParts &
  StatusParts &
  TaskParts &
  TestRunParts;

/** The routes under /api/v1, none of which answers anyone but an admin. */
export function adminApi(
  api: FastifyInstance,
  parts: ApiParts,
  plugged: PluginRouteParts,
  endpoints: readonly Declared[],
): void {
  api.addHook('onRequest', requireAdmin(parts));
  api.addHook('preParsing', async (request, reply) => plugged.bodies.expect(request, reply));
  messageRoutes(api, parts);
  runRoutes(api, parts);
  testRunRoutes(api, parts);
  statusRoutes(api, parts);
  configRoutes(api, parts);
  staffRoutes(api, parts);
  activityRoutes(api, parts);
  setAsideRoutes(api, parts);
  overviewRoutes(api, parts);
  taskRoutes(api, parts);
  providerRoutes(api, parts);
  modelRoutes(api, parts);
  assistantRoutes(api, parts);
  offerRoutes(api, parts);
  playgroundRoutes(api, parts);
  openApiRoutes(api, endpoints);
  api.register(async (own) => pluginRoutes(own, plugged, ['/plugins']));
}
