import { Page } from '../../ui/page.tsx';
import { Tabs } from '../../ui/tabs.tsx';
import { useUrlState } from '../../ui/url-state.ts';
import { ApiCalls } from './api-calls.tsx';
import { ModelCalls } from './model-calls.tsx';

const TABS = [
  { id: 'models', label: 'Model calls', Panel: ModelCalls },
  { id: 'api', label: 'API calls', Panel: ApiCalls },
] as const;

export default function Logs() {
  const [chosen, choose] = useUrlState('tab', 'models');
  const { id, Panel } = TABS.find((tab) => tab.id === chosen) ?? TABS[0];
  return (
    <Page title="Logs" description="Every call to a model, and every call that a tool made to another service.">
      <Tabs label="Logs" tabs={TABS} value={id} onChange={choose}>
        <Panel />
      </Tabs>
    </Page>
  );
}
