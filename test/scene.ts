import { existsSync, readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { readPersonText } from '../src/sdk/index.ts';
import { createDeployment, type Files } from './deployment.ts';
import { type ModelPlugin, type Respond, type SeenRequest, startModels } from './stand-ins/models.ts';
import { type SlackMode, startSlack } from './stand-ins/slack.ts';

/** What people wrote that the model has not answered yet. */
export const unanswered = ({ messages }: SeenRequest) => messages.slice(-1).flatMap(readPersonText);

export const toolResults = ({ messages }: SeenRequest) =>
  messages.slice(-1).flatMap(({ content }) => content.filter((block) => block.type === 'tool_result'));

export const echo: Respond = (request) => `You said: ${unanswered(request).join(' | ')}`;

interface Options {
  respond?: Respond;
  plugin?: ModelPlugin;
  slack?: SlackMode;
  /** More of Mandy's settings, of her Slack channel's, and of the config's. */
  mandy?: object;
  slackSettings?: object;
  config?: object;
  files?: Files;
  embedded?: boolean;
}

/** The assistant Mandy, on a stand-in model and, if asked, on a stand-in Slack. Her utility model is named "utility". */
export async function createScene({ respond = echo, plugin = 'anthropic', ...options }: Options = {}) {
  const [models, slack] = await Promise.all([startModels(respond), startSlack()]);
  onTestFinished(async () => void (await Promise.all([models.close(), slack.close()])));

  const channels = options.slack && { slack: { ...slack.settings(options.slack), ...options.slackSettings } };
  const config = {
    providers: { vendor: models.provider(plugin) },
    models: { main: `vendor:${models.model(plugin)}`, utility: 'vendor:utility' },
    custom_models: [{ plugin_name: plugin, model_id: 'utility', context_window: 100_000 }],
    assistants: { mandy: { name: 'Mandy', channels, ...options.mandy } },
    ...options.config,
  };
  const deployment = await createDeployment(config, options.files, options);
  const aimSlackAt = <Gateway extends { webhook(channel: string): string }>(gateway: Gateway) => {
    slack.eventsUrl = gateway.webhook('slack');
    return gateway;
  };
  return {
    ...deployment,
    config,
    models,
    slack,
    /** The texts that Slack shows from the assistant. */
    posted: () => slack.messages.map(({ text }) => text),
    start: (...args: Parameters<typeof deployment.start>) => deployment.start(...args).then(aimSlackAt),
    startProcess: (...args: Parameters<typeof deployment.startProcess>) =>
      deployment.startProcess(...args).then(aimSlackAt),
    /** The tables in which some row has this text. */
    async tablesWith(text: string) {
      const tables = await deployment.sql(
        `select schemaname || '.' || tablename as name from pg_tables where schemaname !~ '^(pg_|information)'`,
      );
      const found = await deployment.sql(
        tables
          .map(({ name }) => `select '${name}' as name from ${name} item where item::text ilike '%' || $1 || '%'`)
          .join(' union '),
        [text],
      );
      return found.map(({ name }) => name);
    },
    /** Whether every conversation has come to rest, so that nothing more will be sent. */
    idle: async () => (await deployment.sql('select from conversations where due_at is not null')).length === 0,
  };
}

/** The files of a tool plugin. `tools` is the source of its list of tools. */
export const toolPlugin = (tools: string, manifest = '') => ({
  'plugins/probe/manifest.js': `export default { name: 'probe', type: 'tool', ${manifest} };`,
  'plugins/probe/tools.js': `import { appendFileSync, existsSync } from 'node:fs';
    const anything = { description: 'A tool for a test.', inputSchema: { type: 'object' } };
    export default () => ({ tools: [${tools}] });`,
});

/** The files of a plugin that runs once in each process. `body` is the source of its function of `context`. */
export const servicePlugin = (name: string, body: string, manifest = '') => ({
  [`plugins/${name}/manifest.js`]: `export default { name: '${name}', type: 'utility', ${manifest} };`,
  [`plugins/${name}/plugin.js`]: `import { appendFileSync } from 'node:fs';
    const note = (item) => appendFileSync(new URL('../../notes.log', import.meta.url), JSON.stringify(item) + '\\n');
    export default (context) => { ${body} };`,
});

/** What the plugins in a deployment's folder have passed to `note`. */
export function notesIn(folder: string) {
  const file = `${folder}/notes.log`;
  return existsSync(file)
    ? readFileSync(file, 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
    : [];
}
