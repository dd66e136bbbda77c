import './conversations.css';
import { Bot, Download, Hand } from 'lucide-react';
import { useParams } from 'wouter';
import type { callsAnswer } from '../../../http/routes/activity.ts';
import type { conversationAnswer } from '../../../http/routes/staff.ts';
import { type Answer, api, path, request } from '../../api/client.ts';
import { useAssistantName } from '../../api/operating.ts';
import { useAction, useApi } from '../../api/queries.ts';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { ChatLog, Composer } from '../../ui/chat.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Page } from '../../ui/page.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Details } from './details.tsx';
import { peopleIn } from './people.ts';
import { Transcript } from './transcript.tsx';

const FOLLOWED = { refreshMs: 2000 };

export default function Conversation() {
  const { id } = useParams<{ id: string }>();
  const route = path`/conversations/${id}`;
  const query = useApi<Answer<typeof conversationAnswer>>(route, FOLLOWED);
  const calls = useApi<Answer<typeof callsAnswer>>(`${route}/calls`, FOLLOWED).data;
  const reply = useAction((text: string) => api(`${route}/reply`, { body: { text } }), { queued: true });
  const assistant = useAssistantName()(query.data?.assistant ?? '');
  const handover = query.data?.handover;

  return (
    <Page
      full
      title={query.data ? peopleIn(query.data) : 'Conversation'}
      back={{ href: '/conversations', label: 'Conversations' }}
      actions={query.data && query.data.channel !== 'task' && <Actions id={id} isHandedOver={Boolean(handover)} />}
    >
      {handover && (
        <Notice tone="warn">
          <strong>{assistant} stays silent until this is handed back.</strong> {handover.reason} ·{' '}
          <RelativeTime at={handover.since} />
        </Notice>
      )}
      <Loaded query={query}>
        {(conversation) => (
          <div className="conversation">
            <Card flush>
              <div className="chat">
                <ChatLog>
                  <Transcript conversation={conversation} assistant={assistant} calls={calls} />
                </ChatLog>
                {handover && <Composer label="Reply" onSend={reply.mutateAsync} />}
              </div>
            </Card>
            <Details conversation={conversation} assistant={assistant} cost={calls?.cost} />
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ id, isHandedOver }: { id: string; isHandedOver: boolean }) {
  const exporting = useAction(() => downloadScenario(id));
  const handing = useAction((way: string) => api(path`/conversations/${id}/${way}`, { method: 'POST' }), {
    queued: true,
  });
  return (
    <>
      <Button icon={Download} busy={exporting.isPending} onClick={() => exporting.mutate()}>
        Export as scenario
      </Button>
      <Button
        variant="primary"
        icon={isHandedOver ? Bot : Hand}
        busy={handing.isPending}
        onClick={() => handing.mutate(isHandedOver ? 'hand-back' : 'hand-over')}
      >
        {isHandedOver ? 'Hand back' : 'Take over'}
      </Button>
    </>
  );
}

/** Fetched rather than linked to, so that a refusal is shown and not saved as the file. */
async function downloadScenario(id: string): Promise<void> {
  const response = await request(path`/api/v1/conversations/${id}/scenario?with_assertions=true`);
  const link = document.createElement('a');
  link.href = URL.createObjectURL(await response.blob());
  link.download = `conversation-${id.slice(0, 8)}.yaml`;
  link.click();
  URL.revokeObjectURL(link.href);
}
