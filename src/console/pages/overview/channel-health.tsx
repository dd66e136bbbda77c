import { useAssistantName, useChannels } from '../../api/operating.ts';
import { Card } from '../../ui/card.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { ChannelStatus } from '../channel-status.tsx';

export function ChannelHealth() {
  const nameOf = useAssistantName();
  return (
    <Card title="Channels" flush>
      <Loaded query={useChannels()}>
        {({ channels }) =>
          channels.length === 0 ? (
            <Empty title="No channels yet">Until then, people can write through the API and the terminal.</Empty>
          ) : (
            <ul className="list">
              {channels.map(({ assistant, channel, status, detail }) => (
                <li key={`${assistant}/${channel}`}>
                  <div className="row">
                    <strong>{channel}</strong>
                    <span className="grow muted">{nameOf(assistant)}</span>
                    <ChannelStatus status={status} />
                  </div>
                  {detail && <p className="small muted verbatim">{detail}</p>}
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}
