import { ListTree } from 'lucide-react';
import { useState } from 'react';
import { Select } from '../../ui/fields.tsx';
import { JsonView } from '../../ui/json-view.tsx';
import { Empty } from '../../ui/states.tsx';
import { describeEvent, EVENT_GROUPS, groupOf } from './describe-event.ts';
import type { LoggedEvent } from './trace.ts';

export function EventLog({ events }: { events: LoggedEvent[] }) {
  const [group, setGroup] = useState('');
  const inGroup = (name: string) => events.filter((event) => !name || groupOf(event) === name);
  if (events.length === 0) {
    return (
      <Empty icon={ListTree} title="No events yet">
        Everything that the engine does is listed here, in order.
      </Empty>
    );
  }
  return (
    <div className="event-log">
      <Select label="Event type" hideLabel value={group} onChange={({ target }) => setGroup(target.value)}>
        {['', ...Object.keys(EVENT_GROUPS), 'Other'].map((name) => (
          <option key={name} value={name}>{`${name || 'All events'} (${inGroup(name).length})`}</option>
        ))}
      </Select>
      {inGroup(group).map((event) => (
        <EventRow key={event.id} event={event} />
      ))}
    </div>
  );
}

function EventRow({ event }: { event: LoggedEvent }) {
  const [open, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <time className="small muted" dateTime={event.at}>
          {new Date(event.at).toLocaleTimeString('en-GB')}
        </time>
        <code>{event.type}</code>
        <span className="truncate">{describeEvent(event)}</span>
      </summary>
      {open && <JsonView value={event} />}
    </details>
  );
}
