import { MAX_TEXT_LENGTH } from '../inbound/admission.ts';
import { SwitchboardError } from '../sdk/errors.ts';
import { actAsStaff, decideAsStaff, pendingInbox } from '../store/handover.ts';
import type { StaffAction } from '../store/tables.ts';
import { type Invocation, withStore } from './invocation.ts';
import { type ListingOptions, printListing } from './listing.ts';

const QUEUED = 'In line, for a running gateway or the next one to start.';

export const staffName = ({ env }: Invocation): string => env.USER || 'admin';

export async function list(invocation: Invocation, { json }: ListingOptions): Promise<void> {
  const pending = await withStore(invocation, pendingInbox);
  if (json) return console.log(JSON.stringify(pending, null, 2));

  const rows = [
    ...pending.handovers.map((item) => ({
      ...item,
      kind: 'conversation',
      id: item.conversation_id,
      about: `${item.reason}: ${item.summary ?? item.last_message}`,
    })),
    ...pending.approvals.map((item) => ({ ...item, kind: 'approval', id: item.run_id, about: item.text })),
  ];
  printListing(rows, {
    columns: { kind: 12, id: 36, assistant: 64, sender: 60, about: 300 },
    whenEmpty: 'Nothing is waiting for a person.',
  });
}

export async function act(invocation: Invocation, conversationId: string, action: StaffAction): Promise<void> {
  if (action.type === 'reply' && (!action.text.trim() || action.text.length > MAX_TEXT_LENGTH)) {
    throw new SwitchboardError('invalid_request', `A reply needs from 1 to ${MAX_TEXT_LENGTH} characters`);
  }
  await withStore(invocation, (db) => actAsStaff(db, conversationId, action));
  console.log(QUEUED);
}

export async function decide(invocation: Invocation, runId: string, approved: boolean, comment = ''): Promise<void> {
  await withStore(invocation, (db) => decideAsStaff(db, runId, { approved, comment, by: staffName(invocation) }));
  console.log(QUEUED);
}
