import type { RunEvent } from '../../../workflow/machine/events.ts';
import { valueAt } from '../../editing/edits.ts';
import { textOf } from '../draft/draft.ts';

/** The filters of the Events tab. */
export const EVENT_GROUPS = {
  'State changes': ['state_change', 'run_ended'],
  'Data recorded': ['data_recorded', 'data_rejected', 'data_cleared'],
  'Guard evaluations': ['guard_evaluation'],
  'Tool calls': ['tool_call'],
  'Deterministic steps': ['deterministic_step', 'effect_started'],
  Transitions: ['transition'],
} satisfies Record<string, RunEvent['type'][]>;

export function groupOf({ type }: RunEvent): string {
  return Object.entries(EVENT_GROUPS).find(([, types]) => types.some((other) => other === type))?.[0] ?? 'Other';
}

const CAUSES = {
  call: 'Subworkflow',
  return: 'Return',
  correction: 'Correction',
  approved: 'On approval',
  rejected: 'On rejection',
  timeout: 'On timeout',
  error: 'On error',
};

const describeCause = (via: number | keyof typeof CAUSES): string =>
  typeof via === 'number' ? `Transition ${via + 1}` : CAUSES[via];

const formatTime = (at: string) => new Date(at).toLocaleString('en-GB', { dateStyle: 'medium', timeStyle: 'short' });

/** An event in one line. */
export function describeEvent(event: RunEvent): string {
  switch (event.type) {
    case 'state_change':
      return event.via === 'start' ? `Began in ${event.to.state}` : `${describeCause(event.via)} to ${event.to.state}`;
    case 'message_heard':
      return event.opening ? 'The message that started the run' : 'A message came in';
    case 'data_recorded':
      return `${event.key} = ${textOf(event.value)}`;
    case 'data_rejected':
      return `${event.key} was refused: ${event.reason}`;
    case 'data_cleared':
      return `Cleared ${event.keys.join(', ')}`;
    case 'guard_evaluation':
      return `${event.passed ? 'Passed' : 'Failed'}: ${event.reason}`;
    case 'transition':
      return event.winner === null
        ? `None of ${event.candidates} passed`
        : `${event.winner + 1} of ${event.candidates} won, to ${event.to}`;
    case 'tool_call':
      return `${event.tool} ${event.ok ? 'succeeded' : 'failed'}`;
    case 'action_finished':
      return event.text || 'The action finished';
    case 'effect_started':
      return `Began ${event.operation}`;
    case 'deterministic_step':
      return `${event.operation} ${event.ok ? describeDetail(event.detail) : 'failed'}`;
    case 'timer_set':
      return `${event.kind === 'wait' ? 'Waits until' : 'Times out at'} ${formatTime(event.until)}`;
    case 'timer_fired':
      return event.kind === 'wait' ? 'The wait is over' : 'Timed out';
    case 'wait_skipped':
      return 'The time had already passed';
    case 'approval_requested':
      return `Asked ${event.approver.address} on ${event.approver.channel}: ${event.text}`;
    case 'approval_answered':
      return `${event.approved ? 'Approved' : 'Rejected'}${event.comment && `: ${event.comment}`}`;
    case 'webhook_received':
      return `A webhook came for ${event.target}`;
    case 'webhook_taken':
      return 'Took the webhook';
    case 'error':
      return event.reason;
    case 'run_ended':
      return `The run ${event.status === 'completed' ? 'is complete' : 'was abandoned'}: ${event.reason}`;
  }
}

export function describeDetail(detail: unknown): string {
  const text = (...path: string[]) => textOf(valueAt(detail, path));
  if (text('to')) return `to ${text('to', 'address')} on ${text('to', 'channel')}: ${text('text')}`;
  if (text('key')) return `${text('key')} = ${text('value')}`;
  return text('text') || text('reason') || textOf(detail);
}
