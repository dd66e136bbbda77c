import type { JsonObject } from '../../../sdk/json.ts';
import { valueAt } from '../../editing/edits.ts';
import { textOf } from './draft.ts';

export const STATE_TYPES = ['conversation', 'action', 'logic', 'output', 'approval', 'wait', 'subworkflow'] as const;
export type StateType = (typeof STATE_TYPES)[number];

interface Kind {
  label: string;
  purpose: string;
  /** Its keys, beside `type`, `description`, `clear` and `on_error`, which every state takes. */
  keys: string[];
  /** What a new one begins with. */
  fresh?: JsonObject;
}

const WITH_MODEL = ['instructions', 'tools', 'results', 'requires', 'transitions'];

export const KINDS: Record<StateType, Kind> = {
  conversation: { label: 'Conversation', purpose: 'Talk, and gather answers', keys: [...WITH_MODEL, 'timeout'] },
  action: { label: 'Action', purpose: 'Let the model work unseen', keys: [...WITH_MODEL, 'save_as'] },
  logic: { label: 'Logic', purpose: 'Run steps, with no model', keys: ['operations', 'transitions'] },
  output: { label: 'Output', purpose: 'Say something, word for word', keys: ['text', 'to', 'webhook', 'transitions'] },
  approval: {
    label: 'Approval',
    purpose: 'Ask someone to decide',
    keys: ['approver', 'text', 'on_approved', 'on_rejected', 'save_as', 'timeout'],
  },
  wait: {
    label: 'Wait',
    purpose: 'Wait for a time or a webhook',
    keys: ['for', 'until', 'webhook', 'save_as', 'timeout', 'transitions'],
    fresh: { for: '1h' },
  },
  subworkflow: { label: 'Subworkflow', purpose: 'Run another workflow', keys: ['workflow', 'transitions'] },
};

export const asStateType = (name: string): StateType => STATE_TYPES.find((type) => type === name) ?? 'conversation';

export const typeOf = (state: unknown): StateType => asStateType(textOf(valueAt(state, ['type'])));
