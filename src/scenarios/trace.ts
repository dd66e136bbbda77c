import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../sdk/json.ts';
import type { PastTurn } from '../store/reports/past-turns.ts';
import { excerpt } from '../text/clip.ts';
import { formatDuration } from '../time/format-duration.ts';
import type { RunEvent } from '../workflow/machine/events.ts';
import { type Check, reasonsIn } from './assertions.ts';
import { asRead, modelCallsIn } from './observation.ts';
import { hasFailed, type StepResult } from './runner.ts';
import type { ScenarioStep } from './schema.ts';

type Row = [label: string, text: string];

const LABEL_WIDTH = 10;

const brief = (value: unknown) => excerpt(JSON.stringify(value), 200);

export const indented = (text: string, width: number): string => text.replace(/\n(?=.)/g, `\n${' '.repeat(width)}`);

/** A step as it is printed: what was done, what came of it, and its checks. */
export function describeStep(result: StepResult, verbose: boolean): string {
  const { number, step, seen, systemPrompts } = result;
  const rows: Row[] = [
    actionOf(step),
    ...(verbose ? systemPrompts.map((prompt): Row => ['system', prompt]) : []),
    ...seen.turns.flatMap((turn) => rowsOf(turn, verbose)),
  ];
  return [
    `  Step ${number}${step.description ? `: ${step.description}` : ''}`,
    ...rows.map(([label, text]) => `    ${label.padEnd(LABEL_WIDTH)}${indented(text, LABEL_WIDTH + 4)}`),
    ...describeChecks(result).map((line) => `    ${line}`),
  ].join('\n');
}

export function describeChecks(result: StepResult, shown: Check[] = result.checks): string[] {
  const lines = shown.flatMap(({ assertion, passed, expected, actual }) =>
    passed
      ? `PASS ${assertion}: ${expected}`
      : [`FAIL ${assertion}`, `     expected: ${expected}`, `     actual:   ${actual}`],
  );
  const reasons = hasFailed(result) ? reasonsIn(result.seen) : [];
  return reasons.length > 0 ? [...lines, 'Why:', ...reasons.map((reason) => `     ${reason}`)] : lines;
}

function actionOf({ message, advance, approve, reject, webhook }: ScenarioStep): Row {
  if (message !== undefined) return ['person', message];
  if (advance !== undefined) return ['clock', `moves on by ${formatDuration(advance)}`];
  if (webhook) return ['webhook', brief(webhook.payload)];
  const comment = approve || reject;
  return ['approver', `${approve === undefined ? 'rejects' : 'approves'}${comment ? `: ${comment}` : ''}`];
}

function rowsOf(turn: PastTurn, verbose: boolean): Row[] {
  const logged = turn.events.filter((event) => event.type === 'tool_call');
  const unlogged = modelCallsIn(turn).filter(
    ({ name, input }) => !logged.some((event) => event.tool === name && isDeepStrictEqual(event.arguments, input)),
  );
  return [
    ...unlogged.map(({ name, input }): Row => ['tool', `${name} ${verbose ? JSON.stringify(input) : brief(input)}`]),
    ...turn.events.flatMap((event): Row[] => {
      const row = rowOf(event);
      return [...(row ? [row] : []), ...(verbose ? [['event', JSON.stringify(event)] satisfies Row] : [])];
    }),
    ...turn.replies.map((reply): Row => ['assistant', asRead(reply)]),
  ];
}

function rowOf(event: RunEvent): Row | undefined {
  switch (event.type) {
    case 'state_change': {
      const { to, via } = event;
      if (via === 'start') return ['state', `${to.state} (${to.workflow} starts)`];
      return ['state', `${event.state} → ${to.state}${typeof via === 'number' ? '' : ` (${via})`}`];
    }
    case 'data_recorded':
      return ['data', `${event.key} = ${brief(event.value)} (${event.source})`];
    case 'data_rejected':
      return ['data', `${event.key} is refused: ${event.reason}`];
    case 'data_cleared':
      return ['data', `${event.keys.join(', ')} cleared`];
    case 'tool_call':
      return [
        'tool',
        `${event.tool} ${brief(event.arguments)} ${event.ok ? 'gave' : 'failed:'} ${brief(event.result)}`,
      ];
    case 'deterministic_step':
      return rowOfOperation(event);
    case 'approval_requested':
      return ['not sent', `to ${event.approver.address} on ${event.approver.channel}: ${asRead(event.text)}`];
    case 'timer_set':
      return event.kind === 'wait' ? ['timer', `waits until ${event.until}`] : undefined;
    case 'error':
      return ['error', event.reason];
    case 'run_ended':
      return ['run', event.status === 'completed' ? event.status : `${event.status}: ${event.reason}`];
    default:
      return undefined;
  }
}

function rowOfOperation({ operation, detail }: Extract<RunEvent, { type: 'deterministic_step' }>): Row | undefined {
  if (operation === 'set_data' || operation === 'call_tool' || !isRecord(detail)) return undefined;
  const { method, url, status, to, text } = detail;
  if (url) return [operation === 'output' ? 'not sent' : 'http', `${method} ${url}: ${status ?? 'no answer'}`];
  return isRecord(to) ? ['not sent', `to ${to.address} on ${to.channel}: ${asRead(String(text))}`] : undefined;
}
