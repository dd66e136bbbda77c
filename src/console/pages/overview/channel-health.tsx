import { useAssistantName, useChannels } from '../../api/operating.ts';
import { Badge } from '../../ui/badge.tsx';
import { Card } from '../../ui/card.tsx';
import { sentenceCase } from '../../ui/format.ts';
import { Empty, Loaded } from '../../ui/states.tsx';

const TONES = { up: 'good', connecting: 'warn', down: 'bad' } as const;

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
                    <Badge tone={TONES[status]}>{sentenceCase(status)}</Badge>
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
