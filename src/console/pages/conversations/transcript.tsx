import type { callsAnswer } from '../../../http/routes/activity.ts';
import type { conversationAnswer } from '../../../http/routes/staff.ts';
import type { Answer } from '../../api/client.ts';
import { Bubble } from '../../ui/chat.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { type Call, Calls, type Operation } from './calls.tsx';
import { senderName } from './people.ts';

type Conversation = Answer<typeof conversationAnswer>;
type Line = Conversation['messages'][number];

interface Props {
  conversation: Conversation;
  assistant: string;
  calls: Answer<typeof callsAnswer> | undefined;
}

/** The lines, with the calls between each two as one group. What was committed together is in the order of cause. */
function interleave(lines: Line[], calls: Props['calls']): (Line | Call[])[] {
  const timeOf = (item: Line | Call) => Date.parse('at' in item ? item.at : item.created_at);
  // A model call is dated by its commit, which comes after the operations that its answer set off.
  const withItsCause = (operation: Operation): Operation => {
    const cause = calls?.model_calls.findLast(
      (call) => timeOf(call) >= timeOf(operation) && timeOf(call) - call.latency_ms <= timeOf(operation),
    );
    return { ...operation, created_at: (cause ?? operation).created_at };
  };
  const inOrder = [
    ...lines.filter(({ from }) => from === 'person'),
    ...(calls?.model_calls.toReversed() ?? []),
    ...(calls?.tool_calls.toReversed() ?? []),
    ...(calls?.operations.toReversed().map(withItsCause) ?? []),
    ...lines.filter(({ from }) => from !== 'person'),
  ].sort((a, b) => timeOf(a) - timeOf(b));

  const groups: (Line | Call[])[] = [];
  for (const item of inOrder) {
    const last = groups.at(-1);
    if ('from' in item) groups.push(item);
    else if (Array.isArray(last)) last.push(item);
    else groups.push([item]);
  }
  return groups;
}

export function Transcript({ conversation, assistant, calls }: Props) {
  const speakerOf = ({ from, name }: Line) =>
    ({ person: senderName(conversation, name ?? ''), staff: `${name} (staff)`, assistant })[from];

  return interleave(conversation.messages, calls).map((item, index) =>
    Array.isArray(item) ? (
      <Calls key={index} calls={item} />
    ) : (
      <Bubble
        key={index}
        from={item.from === 'person' ? 'person' : 'assistant'}
        text={[item.text, ...item.files.map((name) => `[${name}]`)].join('\n').trim()}
        caption={
          <>
            {speakerOf(item)} · <RelativeTime at={item.at} />
          </>
        }
      />
    ),
  );
}
