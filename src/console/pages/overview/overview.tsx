import './overview.css';
import { Page } from '../../ui/page.tsx';
import { Attention } from './attention.tsx';
import { ChannelHealth } from './channel-health.tsx';
import { FirstSteps } from './first-steps.tsx';
import { Traffic } from './traffic.tsx';

export default function Overview() {
  return (
    <Page title="Overview" description="How your assistants are doing, and what needs you.">
      <FirstSteps />
      <div className="columns">
        <Attention />
        <ChannelHealth />
      </div>
      <Traffic />
    </Page>
  );
}
