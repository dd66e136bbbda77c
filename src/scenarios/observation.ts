import type { ToolUseBlock } from '../sdk/messages.ts';
import type { PastTurn } from '../store/reports/past-turns.ts';
import type { RunEvent } from '../workflow/machine/events.ts';
import { apply, beforeStart, type RunState } from '../workflow/machine/run-state.ts';

export interface ObservedRun {
  id: string;
  state: RunState;
  /** Its whole log so far. */
  events: RunEvent[];
}

/** What one step did. */
export interface Observation {
  turns: PastTurn[];
  /** The run to which something last happened, as the step left it. */
  run: ObservedRun | undefined;
  /** Every run so far, by its id: one that waits goes on waiting beside a newer one. */
  runs: ReadonlyMap<string, ObservedRun>;
}

/** Carries what was seen on through more turns, from the event log alone. */
export function observe(turns: PastTurn[], earlier: Observation | undefined): Observation {
  const runs = new Map(earlier?.runs);
  let run = earlier?.run;
  for (const event of turns.flatMap(({ events }) => events)) {
    const { state = beforeStart(event), events = [] } = runs.get(event.run_id) ?? {};
    run = { id: event.run_id, state: apply(state, event), events: [...events, event] };
    runs.set(run.id, run);
  }
  return { turns, run, runs };
}

export const eventsOf = ({ turns }: Observation): RunEvent[] => turns.flatMap(({ events }) => events);

/** As a person reads it: without the backslashes that keep a value from acting as Markdown. */
export const asRead = (markdown: string): string => markdown.replace(/\\([!-/:-@[-`{-~])/g, '$1');

export const responseOf = ({ turns }: Observation): string => turns.flatMap(({ replies }) => replies).join('\n\n');

export function modelCallsIn({ history }: PastTurn): ToolUseBlock[] {
  return history.flatMap((message) =>
    message.role === 'assistant' ? message.content.filter((block) => block.type === 'tool_use') : [],
  );
}

/** The model's calls are in the history, with or without a run. A logic state's are only in the event log. */
export function toolsCalledIn(seen: Observation): string[] {
  const byModel = seen.turns.flatMap(modelCallsIn).map(({ name }) => name);
  return [
    ...new Set([...byModel, ...eventsOf(seen).flatMap((event) => (event.type === 'tool_call' ? event.tool : []))]),
  ];
}

export const statesEnteredIn = (events: RunEvent[]): string[] => [
  ...new Set(events.flatMap((event) => (event.type === 'state_change' ? event.to.state : []))),
];
