import { Inbox } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'wouter';
import type { inboxAnswer } from '../../../http/routes/staff.ts';
import { type Answer, api, path } from '../../api/client.ts';
import { useAssistantName, useInbox } from '../../api/operating.ts';
import { useAction } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Card } from '../../ui/card.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { TextField } from '../../ui/fields.tsx';
import { Markdown } from '../../ui/markdown.tsx';
import { Notice } from '../../ui/notice.tsx';
import { RelativeTime } from '../../ui/relative-time.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';

type Handover = Answer<typeof inboxAnswer>['handovers'][number];
type Approval = Answer<typeof inboxAnswer>['approvals'][number];

export function Pending() {
  return (
    <Loaded query={useInbox()}>
      {({ handovers, approvals }) => (
        <>
          {handovers.length > 0 && (
            <Card title="With a person" flush>
              <ul className="list">
                {handovers.map((handover) => (
                  <HandoverRow key={handover.conversation_id} {...handover} />
                ))}
              </ul>
            </Card>
          )}
          {approvals.length > 0 && (
            <Card title="Approvals" flush>
              <ul className="list">
                {approvals.map((approval) => (
                  <ApprovalRow key={approval.run_id} {...approval} />
                ))}
              </ul>
            </Card>
          )}
          {handovers.length + approvals.length === 0 && (
            <Card>
              <Empty icon={Inbox} title="Nobody is waiting">
                Conversations that are handed to a person, and workflows that need an approval, appear here.
              </Empty>
            </Card>
          )}
        </>
      )}
    </Loaded>
  );
}

function HandoverRow({ conversation_id: id, sender, sender_name, ...handover }: Handover) {
  const handBack = useAction(() => api(path`/conversations/${id}/hand-back`, { method: 'POST' }), {
    done: 'Handed back',
    queued: true,
  });
  const assistant = useAssistantName()(handover.assistant);
  return (
    <li className="row">
      <div className="grow roomy">
        <div className="row">
          <strong className="truncate">{sender_name ?? sender}</strong>
          <Badge>{handover.channel}</Badge>
          <span className="small muted">
            {assistant} · {handover.reason} · <RelativeTime at={handover.since} />
          </span>
        </div>
        <p className="truncate">{(handover.summary ?? handover.last_message)?.slice(0, 300)}</p>
      </div>
      <Button busy={handBack.isPending} onClick={() => handBack.mutate()}>
        Hand back
      </Button>
      <Link className="button primary" href={path`/conversations/${id}`}>
        Reply
      </Link>
    </li>
  );
}

function ApprovalRow(approval: Approval) {
  const { conversation_id: id, sender, sender_name, workflow, approver, text = '' } = approval;
  const [approved, setApproved] = useState<boolean>();
  return (
    <li className="row">
      <div className="grow roomy">
        <div className="row">
          <strong className="truncate">{sender_name ?? sender}</strong>
          <Badge tone="accent">{workflow}</Badge>
          <span className="small muted">
            Asked of {approver?.address} · <Link href={path`/conversations/${id}`}>Conversation</Link>
          </span>
        </div>
        <Markdown text={text} />
      </div>
      <Button onClick={() => setApproved(false)}>Reject</Button>
      <Button variant="primary" onClick={() => setApproved(true)}>
        Approve
      </Button>
      {approved !== undefined && <Decision {...approval} approved={approved} onClose={() => setApproved(undefined)} />}
    </li>
  );
}

function Decision({ run_id, text = '', approved, onClose }: Approval & { approved: boolean; onClose(): void }) {
  const [comment, setComment] = useState('');
  const decide = useAction(() => api(path`/runs/${run_id}/approval`, { body: { approved, comment } }).then(onClose), {
    done: approved ? 'Approved' : 'Rejected',
    showsError: true,
    queued: true,
  });
  const verb = approved ? 'Approve' : 'Reject';
  const footer = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant={approved ? 'primary' : 'danger'} busy={decide.isPending} onClick={() => decide.mutate()}>
        {verb}
      </Button>
    </>
  );
  return (
    <Dialog title={`${verb} this request?`} unsaved={comment !== ''} onClose={onClose} footer={footer}>
      <Markdown text={text} />
      <TextField
        label="Comment"
        hint="Optional. You decide in the approver's place, and the run's log names you."
        maxLength={500}
        value={comment}
        onChange={(event) => setComment(event.target.value)}
      />
      {decide.error && <Notice tone="bad">{decide.error.message}</Notice>}
    </Dialog>
  );
}
