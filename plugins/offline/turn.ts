import type { ToolCall, ToolSchema, TurnContext, WorkflowBrief } from 'switchboard/sdk';
import { describeResults, dueCalls } from './act.ts';
import { fillForm } from './fill-form.ts';
import { type Entry, type Form, firstMissing } from './form.ts';
import type { Exchange } from './history.ts';
import { introduce } from './introduction.ts';
import { SEARCH, searchFor, searchOutcome, widerSearchFor } from './look-up.ts';
import { openForm } from './open-form.ts';
import { asSentence, capitalise, describeEntry, expectationOf, questionFor } from './questions.ts';
import { type Proposal, propose, readBack } from './read-back.ts';
import { isSmallTalk } from './sentences.ts';
import { spell } from './words.ts';

export type Move = { say: string } | { calls: Omit<ToolCall, 'id'>[] };

export interface Turn {
  /** The latest context, after any tool calls. */
  context: TurnContext | undefined;
  exchanges: Exchange[];
  /** The tools that may be called now. */
  tools: ToolSchema[];
  standingIn: boolean;
}

const RECORD_DATA = 'record_data';
const NOTHING_READ: Proposal = { entries: [], problems: [], sideQuestion: false };

export function takeTurn({ context, exchanges, tools, standingIn }: Turn): Move {
  const { said = [], calls = [] } = exchanges.at(-1) ?? {};
  const workflow = context?.workflow;
  const search = searchFor(said, tools, calls);
  const looked = searchOutcome(calls);
  if (!workflow) {
    const canSearch = tools.some(({ name }) => name === SEARCH);
    const next = search ?? (canSearch && widerSearchFor(said, calls));
    if (next) return { calls: [next] };
    return {
      say: looked?.isAnswer
        ? looked.text
        : [looked?.text, introduce(said, context?.offers, standingIn, canSearch)].filter(Boolean).join('\n\n'),
    };
  }

  // The messages are read against the form as it stood before any tool call, so every step of a turn reads them alike.
  const form = openForm(exchanges);
  const reading: Proposal = !form ? NOTHING_READ : standingIn ? propose(exchanges, form) : fillForm(said, form);
  const recorded = calls.some((call) => call.name === RECORD_DATA);
  const active = workflow.status === 'active';

  if (active && workflow.mode === 'act') {
    const due = dueCalls(workflow, tools, calls);
    if (due.length > 0) return { calls: due };
  } else if (active && !recorded && reading.entries.length > 0 && tools.some((tool) => tool.name === RECORD_DATA)) {
    if (!standingIn || reading.verdict === 'yes') return record(reading.entries);
    return { say: [remarks(reading, standingIn).join(' '), readBack(reading.entries)].filter(Boolean).join('\n\n') };
  }

  if (active && reading.sideQuestion && search && workflow.mode !== 'act') return { calls: [search] };

  const alreadySaid = context.already_said ?? [];
  const results = describeResults(
    calls.filter((call) => call.name !== RECORD_DATA && (call.name !== SEARCH || workflow.mode === 'act')),
  );
  if (active && workflow.mode === 'act') {
    return { say: results.join('\n') || "I couldn't carry out this step with what I have." };
  }
  const sentences = [
    // A workflow that has spoken has put the outcome in its own words.
    ...(alreadySaid.length === 0 && recorded && !standingIn && active ? acknowledge(reading.entries, workflow) : []),
    ...(alreadySaid.length === 0 ? results : []),
    ...(workflow.rejected ?? []).map(
      ({ key, reason }) => `I couldn't use that for the ${spell(key)}. ${asSentence(capitalise(reason))}`,
    ),
    ...(active
      ? [
          ...remarks({ ...reading, sideQuestion: reading.sideQuestion && !looked }, standingIn),
          ...notUnderstood(reading, said, form),
        ]
      : []),
    nextStep(workflow),
  ].filter((sentence) => !alreadySaid.some((text) => text.includes(sentence)));
  return { say: [looked?.text, sentences.join(' ')].filter(Boolean).join('\n\n') || 'Go ahead when you are ready.' };
}

function record(entries: readonly Entry[]): Move {
  const values = entries.map((entry) => ({ ...entry, source: 'user_stated' }));
  return { calls: [{ name: RECORD_DATA, input: { values } }] };
}

/** Says what the run now holds, so that a misreading is seen while it can still be corrected. */
function acknowledge(entries: readonly Entry[], { data, rejected = [] }: WorkflowBrief): string[] {
  const taken = entries.filter(
    ({ key }) => Object.hasOwn(data, key) && !rejected.some((refusal) => refusal.key === key),
  );
  return taken.length > 0 ? [`Got it (${taken.map(describeEntry).join('; ')}).`] : [];
}

function remarks({ problems, sideQuestion, verdict }: Proposal, standingIn: boolean): string[] {
  const why = standingIn ? 'the usual model is unavailable' : 'I only fill in forms, by simple rules';
  return [
    ...(verdict === 'no' ? ["Sorry, let's try that again."] : []),
    ...(sideQuestion ? [`I can't answer that: ${why}.`] : []),
    ...new Set(problems),
  ];
}

function notUnderstood(reading: Proposal, said: readonly string[], form: Form | undefined): string[] {
  const explained = reading.entries.length + reading.problems.length > 0 || reading.sideQuestion || reading.verdict;
  return form?.asked && !explained && !said.every(isSmallTalk) ? [expectationOf(form.asked)] : [];
}

function nextStep(workflow: WorkflowBrief): string {
  if (workflow.status === 'abandoned') return `OK, ${workflow.name} is cancelled.`;
  if (workflow.status === 'completed') return `We're done with ${workflow.name}.`;
  if (workflow.mode === 'wait') {
    return `${workflow.name} is waiting for its next step, so there is nothing for you to do yet.`;
  }
  const field = firstMissing(workflow);
  return field ? questionFor(field) : 'I have nothing more to ask. You can change an answer, or say "cancel".';
}
