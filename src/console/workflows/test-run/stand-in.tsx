import { Check, FastForward, Webhook, X } from 'lucide-react';
import { useState } from 'react';
import type { z } from 'zod';
import type { testSignal } from '../../../http/routes/test-runs.ts';
import { api, path } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import { Button } from '../../ui/button.tsx';
import { TextArea, TextField } from '../../ui/fields.tsx';
import { NOTATIONS } from '../inspector/notations.ts';
import type { TestRun } from './use-test-run.ts';

/** Nobody real is asked anything in a test, so the admin plays the approver, the clock and the webhook. */
export function StandIn({ test: { id, awaits, events } }: { test: TestRun }) {
  const [comment, setComment] = useState('');
  const [payload, setPayload] = useState('{}');
  const signal = useAction((body: z.input<typeof testSignal>) => api(path`/test-runs/${id}/signals`, { body }));
  const request = events.findLast((event) => event.type === 'approval_requested');
  const button = (label: string, icon: typeof Check, body: z.input<typeof testSignal>) => (
    <Button small icon={icon} disabled={signal.isPending} onClick={() => signal.mutate(body)}>
      {label}
    </Button>
  );
  const timeout = awaits.includes('timeout') && button('Let it time out', FastForward, { type: 'timer' });

  if (awaits.includes('approval') && request) {
    return (
      <div className="stand-in stack tight">
        <strong>Answer for {request.approver.address}</strong>
        <p className="verbatim">{request.text}</p>
        <TextField
          label="Comment"
          hideLabel
          placeholder="Comment"
          value={comment}
          onChange={({ target }) => setComment(target.value)}
        />
        <div className="row">
          {button('Approve', Check, { type: 'approval', approved: true, comment })}
          {button('Reject', X, { type: 'approval', approved: false, comment })}
          {timeout}
        </div>
      </div>
    );
  }
  if (awaits.includes('webhook')) {
    return (
      <div className="stand-in stack tight">
        <TextArea
          label="The run waits for a webhook"
          mono
          value={payload}
          error={NOTATIONS.value.doubt(payload)}
          onChange={({ target }) => setPayload(target.value)}
        />
        <div className="row">
          {button('Call the webhook', Webhook, { type: 'webhook', payload: NOTATIONS.value.parse(payload) })}
          {timeout}
        </div>
      </div>
    );
  }
  return (
    <div className="row">
      {awaits.includes('wait') ? button('Skip the wait', FastForward, { type: 'timer' }) : timeout}
    </div>
  );
}
