import type { Assistant } from '../config/config.ts';
import type { Sender } from '../sdk/channel.ts';
import type { TurnContext } from '../sdk/turn-context.ts';
import type { Run } from '../store/runs.ts';
import { localTime } from '../time/local-time.ts';
import { briefOf } from '../workflow/runner/brief.ts';
import type { TurnScope } from './turn-scope.ts';

/** The `$name`s that a run's expressions get from the gateway. */
export function bindingsOf({ held, services }: TurnScope, runId: string, { id, name = id }: Sender) {
  return {
    sender: { id, name, channel: held.lease.conversation.channel },
    run_id: runId,
    callback_url: (state: unknown) => services.callbackUrl(runId, String(state)),
  };
}

export function clockOf({ timezone }: Assistant, now: Date): TurnContext {
  const { dateTime, weekday } = localTime(now, timezone);
  return { now: dateTime, weekday, timezone };
}

export function offersOf({ workflows }: Assistant): TurnContext['offers'] {
  return workflows.map(([{ name, description, triggers }]) => ({ name, description, example: triggers[0] }));
}

/** The facts that change from turn to turn, as the model is to be told them now. */
export async function contextOf(scope: TurnScope, run: Run | undefined): Promise<TurnContext> {
  const { assistant, journal, services } = scope;
  const { timezone, workflows } = assistant;
  const { said, rejected } = journal.turn.progress;
  const now = services.now();
  const context = clockOf(assistant, now);

  if (run) {
    const bindings = bindingsOf(scope, run.id, run.sender);
    const justStarted =
      journal.turn.progress.run?.id === run.id && run.state.messageCount === 1 && !journal.messages[0]?.signal;
    context.workflow = {
      ...(await briefOf(run.definition, run.state, { now, timezone, bindings })),
      ...(justStarted && { just_started: true }),
      ...(rejected?.length && { rejected }),
    };
  } else if (workflows.length > 0) {
    context.offers = offersOf(assistant);
  }
  if (said.length > 0) context.already_said = said;
  return context;
}
