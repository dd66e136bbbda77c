import type { ToolCall, ToolSchema, TurnContext, WorkflowBrief } from 'switchboard/sdk';
import { describeResults, dueCalls } from './act.ts';
import { fillForm } from './fill-form.ts';
import { type Entry, type Form, firstMissing } from './form.ts';
import type { Exchange, PastCall } from './history.ts';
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

export function takeTurn(turn: Turn): Move {
  const workflow = turn.context?.workflow;
  if (!workflow) return outsideRun(turn);
  return workflow.status === 'active' && workflow.mode === 'act' ? act(turn, workflow) : converse(turn, workflow);
}

function outsideRun({ context, exchanges, tools, standingIn }: Turn): Move {
  const { said = [], calls = [] } = exchanges.at(-1) ?? {};
  const canSearch = tools.some(({ name }) => name === SEARCH);
  const search = searchFor(said, tools, calls) ?? (canSearch && widerSearchFor(said, calls));
  if (search) return { calls: [search] };

  const looked = searchOutcome(calls);
  if (looked?.isAnswer) return { say: looked.text };
  return { say: paragraphs(looked?.text, introduce(said, context?.offers, standingIn, canSearch)) };
}

function act({ exchanges, tools }: Turn, workflow: WorkflowBrief): Move {
  const { calls = [] } = exchanges.at(-1) ?? {};
  const due = dueCalls(workflow, tools, calls);
  if (due.length > 0) return { calls: due };
  return { say: resultsOf(calls, workflow).join('\n') || "I couldn't carry out this step with what I have." };
}

/** Records what was said, then looks up what was asked, then answers: one step at each call. */
function converse({ context, exchanges, tools, standingIn }: Turn, workflow: WorkflowBrief): Move {
  const { said = [], calls = [] } = exchanges.at(-1) ?? {};
  // The messages are read against the form as it stood before any tool call, so every step of a turn reads them alike.
  const form = openForm(exchanges);
  let reading = NOTHING_READ;
  if (form) reading = standingIn ? propose(exchanges, form) : fillForm(said, form);
  const recorded = calls.some((call) => call.name === RECORD_DATA);
  const active = workflow.status === 'active';

  if (active && !recorded && reading.entries.length > 0 && tools.some((tool) => tool.name === RECORD_DATA)) {
    if (!standingIn || reading.verdict === 'yes') return record(reading.entries);
    return { say: paragraphs(remarks(reading, standingIn).join(' '), readBack(reading.entries)) };
  }
  const search = active && reading.sideQuestion && searchFor(said, tools, calls);
  if (search) return { calls: [search] };

  const looked = searchOutcome(calls);
  const alreadySaid = context?.already_said ?? [];
  const sentences: string[] = [];
  // A workflow that has spoken has put the outcome in its own words.
  if (alreadySaid.length === 0) {
    if (active && recorded && !standingIn) sentences.push(...acknowledge(reading.entries, workflow));
    sentences.push(...resultsOf(calls, workflow));
  }
  for (const { key, reason } of workflow.rejected ?? []) {
    sentences.push(`I couldn't use that for the ${spell(key)}. ${asSentence(capitalise(reason))}`);
  }
  if (active) {
    sentences.push(...remarks({ ...reading, sideQuestion: reading.sideQuestion && !looked }, standingIn));
    sentences.push(...notUnderstood(reading, said, form));
  }
  sentences.push(nextStep(workflow));
  const unsaid = sentences.filter((sentence) => !alreadySaid.some((text) => text.includes(sentence)));
  return { say: paragraphs(looked?.text, unsaid.join(' ')) || 'Go ahead when you are ready.' };
}

const paragraphs = (...texts: (string | undefined)[]) => texts.filter(Boolean).join('\n\n');

/** Outside an action, a search is answered by its passage and not as a step. */
function resultsOf(calls: PastCall[], { mode }: WorkflowBrief): string[] {
  return describeResults(calls.filter(({ name }) => name !== RECORD_DATA && (name !== SEARCH || mode === 'act')));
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
