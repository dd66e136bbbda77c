import type { TurnContext, WorkflowBrief } from 'switchboard/sdk';
import { type Form, firstMissing } from './form.ts';
import type { Exchange } from './history.ts';

export function formOf(workflow: WorkflowBrief, context: TurnContext, underWay: boolean): Form {
  const { name, fields, missing, data } = workflow;
  return {
    name,
    fields,
    missing,
    data,
    // `now` is local time, so its first ten characters are the assistant's own calendar day.
    today: context.now.slice(0, 10),
    asked: underWay && workflow.mode === 'converse' ? firstMissing(workflow) : undefined,
    justStarted: !underWay,
    recent: [],
  };
}

/** The form as it stood when the messages of the last exchange were written. */
export function openForm(exchanges: readonly Exchange[]): Form | undefined {
  const context = exchanges.at(-1)?.opening;
  const workflow = context?.workflow;
  if (!context || workflow?.status !== 'active') return undefined;
  const previous = exchanges.at(-2);
  const form = formOf(workflow, context, !workflow.just_started);
  const before = previous?.opening?.workflow?.data ?? {};
  const recent = Object.keys(form.data).filter((key) => JSON.stringify(form.data[key]) !== JSON.stringify(before[key]));
  return { ...form, recent: previous ? recent : [] };
}
