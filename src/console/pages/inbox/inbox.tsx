import { useInbox, useSetAside } from '../../api/operating.ts';
import { Page } from '../../ui/page.tsx';
import { Tabs } from '../../ui/tabs.tsx';
import { useUrlState } from '../../ui/url-state.ts';
import { Pending } from './pending.tsx';
import { Refused } from './refused.tsx';
import { SetAside } from './set-aside.tsx';

export default function Inbox() {
  const [chosen, choose] = useUrlState('tab', 'pending');
  const inbox = useInbox().data;
  const tabs = [
    {
      id: 'pending',
      label: 'Pending',
      Panel: Pending,
      count: inbox && inbox.handovers.length + inbox.approvals.length,
    },
    { id: 'set-aside', label: 'Set aside', Panel: SetAside, count: useSetAside().data?.total },
    { id: 'refused', label: 'Refused senders', Panel: Refused },
  ] as const;
  const { id, Panel } = tabs.find((tab) => tab.id === chosen) ?? tabs[0];
  return (
    <Page title="Inbox" description="What waits for a person.">
      <Tabs label="Inbox" tabs={tabs} value={id} onChange={choose}>
        <Panel />
      </Tabs>
    </Page>
  );
}
