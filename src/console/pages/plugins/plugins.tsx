import { Settings2 } from 'lucide-react';
import { useState } from 'react';
import type { pluginsAnswer } from '../../../http/routes/status-answers.ts';
import type { Answer } from '../../api/client.ts';
import { together, useApi } from '../../api/queries.ts';
import { useConfig, useManifests } from '../../editing/answers.ts';
import { ConfigNotices, ProblemList } from '../../editing/config-notices.tsx';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { sentenceCase } from '../../ui/format.ts';
import { Page } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { McpServers } from './mcp-servers.tsx';
import { PluginDialog } from './plugin-dialog.tsx';

type Plugin = Answer<typeof pluginsAnswer>['plugins'][number];

const TONES = { running: 'good', idle: 'neutral', disabled: 'neutral', skipped: 'bad', failed: 'bad' } as const;
const SECTIONS = ['Not working', 'Tools', 'Services', 'Channels', 'Providers', 'Outputs'] as const;
const BY_TYPE: Record<string, (typeof SECTIONS)[number]> = {
  tool: 'Tools',
  channel: 'Channels',
  llm: 'Providers',
  embedding: 'Providers',
  output: 'Outputs',
};

const sectionOf = ({ state, type }: Plugin) =>
  state === 'failed' || state === 'skipped' ? 'Not working' : (BY_TYPE[type ?? ''] ?? 'Services');

export default function Plugins() {
  const all = together(useConfig(), useManifests(), useApi<Answer<typeof pluginsAnswer>>('/plugins'));
  const [open, setOpen] = useState<string>();
  return (
    <Page title="Plugins" description="What is installed, how it is doing, and its settings.">
      <Loaded query={all}>
        {([config, { manifests }, { plugins }]) => {
          const manifestOf = (wanted?: string) => manifests.find(({ name }) => name === wanted);
          const opened = manifestOf(open);
          const missed = config.warnings.filter(({ message }) => message.startsWith('There is no tool "'));
          return (
            <>
              <ConfigNotices config={config} concerns={[['plugins']]} />
              {missed.length > 0 && (
                <ProblemList tone="warn" title="These need a plugin that is not running." problems={missed} />
              )}
              {SECTIONS.filter((section) => plugins.some((plugin) => sectionOf(plugin) === section)).map((section) => (
                <Card key={section} title={section} flush>
                  <ul className="entries">
                    {plugins
                      .filter((plugin) => sectionOf(plugin) === section)
                      .map((plugin) => (
                        <Row
                          key={`${plugin.name} ${plugin.reason}`}
                          plugin={plugin}
                          onOpen={manifestOf(plugin.name) && (() => setOpen(plugin.name))}
                        />
                      ))}
                  </ul>
                </Card>
              ))}
              <McpServers />
              {opened && (
                <PluginDialog
                  config={config}
                  manifest={opened}
                  state={plugins.find(({ name }) => name === open)?.state}
                  onClose={() => setOpen(undefined)}
                />
              )}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

function Row({
  plugin: { name, version, description, state = 'idle', reason },
  onOpen,
}: {
  plugin: Plugin;
  onOpen?(): void;
}) {
  return (
    <li className="entry" aria-label={name}>
      <div className="grow">
        <div className="row">
          <strong>{name}</strong>
          {version && <span className="small muted">{version}</span>}
          <Badge tone={TONES[state]}>{sentenceCase(state)}</Badge>
        </div>
        <p className="small muted">{description}</p>
        {reason && <p className="small field-error verbatim">{reason}</p>}
      </div>
      {onOpen && (
        <Button small icon={Settings2} onClick={onOpen}>
          Settings
        </Button>
      )}
    </li>
  );
}
