import { z } from 'zod';
import { isTimeZone } from '../time/local-time.ts';
import { mcpServerSchema, serverId } from '../tools/mcp/schema.ts';
import { httpToolSchema } from '../tools/requests/schema.ts';
import { dictionary, flag, identifier, list, mapping, matching, numeric, text, url } from '../yaml/shapes.ts';

export const port = numeric(z.int().min(0).max(65_535));

/** A plugin's own settings. Its manifest has their schema. */
const settings = dictionary(z.unknown());

const price = numeric(z.number().min(0));

/** What a person is told in place of an answer. */
const excuse = matching(
  /\S/,
  'This is blank, which would leave people in silence. Write a sentence, or remove the key.',
);

const caps = { daily_usd: price.optional(), monthly_usd: price.optional() };

const chain = list(text).refine((models) => models.length > 0, 'This list is empty. Name a model, or remove the key.');
const tiers = { main: chain.optional(), utility: chain.optional() };

export const storageSchema = mapping({
  data_dir: text.default('data').describe('Holds the embedded Postgres and the keys'),
  database_url: url('postgres', 'postgresql').optional().describe('Left out: the embedded Postgres'),
  redis_url: url('redis', 'rediss').optional().describe('Left out: the queue stays in Postgres'),
  // A platform may deliver a message again for over a day, and its stored copy is what shows it to be a duplicate.
  retention_days: numeric(z.int().min(2).max(36_500)).optional(),
});

const customModel = mapping({
  plugin_name: text,
  model_id: text,
  display_name: text.optional(),
  context_window: numeric(z.int().min(1024)).optional(),
  max_output_tokens: numeric(z.int().min(1)).optional(),
  input_price_per_mtok: price.optional(),
  output_price_per_mtok: price.optional(),
  cache_read_price_per_mtok: price.optional(),
  cache_write_price_per_mtok: price.optional(),
  capabilities: mapping({
    tools: flag.optional(),
    streaming: flag.optional(),
    caching: flag.optional(),
    vision: flag.optional(),
    thinking: z.enum(['budget', 'effort']).optional(),
  }).optional(),
});

/** Names with their settings, or just a list of names. */
const tools = z
  .preprocess(
    (tools) => (Array.isArray(tools) ? Object.fromEntries(tools.map((name) => [name, {}])) : tools),
    dictionary(settings),
  )
  .meta({ shorthand: { type: 'array', items: { type: 'string' } } });

const timezone = text.refine(
  isTimeZone,
  'Unknown time zone. Use a name such as Europe/London, America/New_York or UTC.',
);

const task = mapping({
  assistant: text,
  instructions: text,
  tools: tools.optional(),
  output: text.default('freeform'),
  schedule: text.optional(),
  timezone: timezone.optional(),
  deliver: mapping({
    channel: text.optional(),
    address: text.optional(),
    webhook: url('https', 'http').optional(),
    headers: dictionary(text).optional(),
  }).optional(),
});

const assistant = mapping({
  extends: text.optional().describe('Takes all but the channels from that assistant'),
  name: text.optional(),
  project: text.optional(),
  instructions: text.optional(),
  apology: excuse.optional().describe('Said when no model answers'),
  timezone: timezone.optional(),
  models: mapping(tiers).optional(),
  max_tokens: numeric(z.int().min(1)).optional(),
  thinking_budget: numeric(z.int().min(1024)).optional(),
  tool_search: flag.optional(),
  workflows: list(text).optional().describe('Names of files in workflows/, without .yaml'),
  primary_workflow: text.optional().describe('A workflow that takes every message'),
  tools: tools.optional(),
  limits: mapping({
    messages_per_minute: numeric(z.int().min(1)).optional(),
    ...caps,
    per_sender: mapping(caps).optional(),
    notice: excuse.optional(),
  }).optional(),
  channels: dictionary(settings).optional(),
});

/** The stemmers that every supported Postgres has. `simple` stems nothing. */
const LANGUAGES = `simple arabic danish dutch english finnish french german greek hungarian indonesian irish italian
  lithuanian nepali norwegian portuguese romanian russian spanish swedish tamil turkish`.split(/\s+/);

const knowledgeEntry = z
  .preprocess(
    (entry) => (typeof entry === 'object' ? entry : { [/^https?:\/\//i.test(String(entry)) ? 'url' : 'path']: entry }),
    mapping({
      path: text.optional(),
      url: url('https', 'http').optional(),
      fact: text.optional(),
      title: text.optional(),
    }),
  )
  .meta({ shorthand: { type: 'string' } });

export const configSchema = mapping({
  server: mapping({
    host: matching(/^[^/\s]+$/, 'This is not a host. Give only a name or an IP address, such as 0.0.0.0.').optional(),
    port: port.optional(),
    public_url: url('https', 'http').optional().describe('Where the gateway is reached from outside'),
    admin_token: matching(
      /^[!-~]+$/,
      'This cannot be sent in a header. Use ASCII letters, digits and punctuation, with no spaces.',
    ).optional(),
    concurrency: numeric(z.int().min(1).max(10_000)).default(1000),
    shutdown_seconds: numeric(z.number().min(0).max(3600)).default(5),
  }).prefault({}),
  storage: storageSchema.prefault({}),
  network: mapping({ allowed_hosts: list(text).default([]) }).prefault({}),
  providers: dictionary(settings, identifier).default({}).describe('Each a plugin with its settings'),
  models: mapping({ ...tiers, embedding: text.optional() })
    .prefault({})
    .describe('Each is <provider id>:<model id>. A list is a failover chain.'),
  limits: mapping(caps).prefault({}),
  custom_models: list(customModel).default([]),
  plugin_dir: text.optional().describe('The folder of your own plugins'),
  plugin_packages: list(
    matching(
      /^(@[\w.-]+\/)?\w[\w.-]*$/,
      'This is not the name of a package. Give it as for npm install, without a version.',
    ),
  ).default([]),
  plugins: dictionary(settings).default({}),
  http_tools: dictionary(httpToolSchema, identifier).default({}),
  mcp_servers: dictionary(mcpServerSchema, serverId).default({}),
  projects: dictionary(
    mapping({
      knowledge: list(knowledgeEntry).default([]),
      language: z.enum(LANGUAGES).default('english'),
      plugins: dictionary(settings).default({}),
    }),
    identifier,
  ).default({}),
  assistants: dictionary(assistant, identifier).default({}),
  tasks: dictionary(task, identifier).default({}),
});

export type WrittenConfig = z.output<typeof configSchema>;
export type WrittenAssistant = z.output<typeof assistant>;
export type WrittenTiers = NonNullable<WrittenAssistant['models']>;
export type WrittenTask = z.output<typeof task>;
export type CustomModel = z.output<typeof customModel>;
