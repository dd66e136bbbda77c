import { useApi } from '../../api/queries.ts';
import { Card } from '../../ui/card.tsx';
import { JsonView } from '../../ui/json-view.tsx';
import { Page } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';

export default function Overview() {
  return (
    <Page title="Overview">
      <Card title="Channels">
        <Loaded query={useApi('/channels')}>{(channels) => <JsonView value={channels} />}</Loaded>
      </Card>
    </Page>
  );
}
