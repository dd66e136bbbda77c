import type { Json, JsonObject } from '../../sdk/json.ts';
import type { Edge } from '../definition/definition.ts';
import type { Address, Guards } from '../definition/schema.ts';

// Events are stored for good and served by the API, so their keys are snake_case and only ever gain company.

export type DataSource = 'user_stated' | 'inferred' | 'tool_result' | 'deterministic_operation';

export interface DataEntry {
  value: Json;
  /** What the person wrote, where the value came from a person. */
  words?: string;
  source: DataSource;
}

export interface StateRef {
  workflow: string;
  state: string;
}

/** A state, and the subworkflow states that are waiting for its workflow to end, outermost first. */
export interface Position extends StateRef {
  callers: StateRef[];
}

export interface GuardResult {
  /** The target of the transition that it guards. */
  to: string;
  guard: keyof Guards;
  passed: boolean;
  reason: string;
}

export type OperationName = 'set_data' | 'http_request' | 'call_tool' | 'notify' | 'hand_over' | 'output';

export type EventBody =
  | {
      type: 'state_change';
      to: Position;
      /** The edge that was taken, or another cause. */
      via: Edge['via'] | 'start' | 'call' | 'return' | 'correction';
      /** Every guard that was evaluated to decide on this change. */
      guards: GuardResult[];
    }
  /** `unread`: the state's transitions wait until the model has read the message. */
  | { type: 'message_heard'; opening: boolean; unread?: true }
  | ({ type: 'data_recorded'; key: string } & DataEntry)
  | { type: 'data_rejected'; key: string; reason: string }
  | { type: 'data_cleared'; keys: string[] }
  | ({ type: 'guard_evaluation' } & GuardResult)
  | { type: 'transition'; candidates: number; winner: number | null; to: string | null }
  | { type: 'tool_call'; tool: string; arguments: JsonObject; result: Json; ok: boolean; irreversible: boolean }
  | { type: 'action_finished'; text: string }
  | { type: 'effect_started'; operation: OperationName }
  | { type: 'deterministic_step'; operation: OperationName; ok: boolean; detail: Json; irreversible: boolean }
  | { type: 'timer_set'; until: string; kind: 'timeout' | 'wait' }
  | { type: 'timer_fired'; kind: 'timeout' | 'wait' }
  | { type: 'wait_skipped' }
  | { type: 'approval_requested'; approver: Address; code: string; text: string }
  | { type: 'approval_answered'; approved: boolean; comment: string; by?: string }
  | { type: 'webhook_received'; target: string; payload: Json }
  | { type: 'webhook_taken' }
  | { type: 'error'; reason: string }
  | { type: 'run_ended'; status: 'completed' | 'abandoned'; reason: string; failed: boolean };

/** `workflow` and `state` say where the run was when it happened. */
export type RunEvent = EventBody & StateRef & { at: string };
