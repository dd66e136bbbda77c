import type { Sender } from '../sdk/channel.ts';
import type { TurnContext } from '../sdk/turn-context.ts';
import type { Run } from '../store/runs.ts';
import { localTime } from '../time/local-time.ts';
import { briefOf } from '../workflow/runner/brief.ts';
import type { TurnScope } from './turn-scope.ts';

/** `$sender`, in a workflow's expressions. */
export const senderBinding = ({ id, name = id }: Sender, channel: string) => ({ id, name, channel });

/** The facts that change from turn to turn, as the model is to be told them now. */
export async function contextOf(
  { assistant, journal, route, services }: TurnScope,
  run: Run | undefined,
): Promise<TurnContext> {
  const { timezone, workflows } = assistant;
  const { said, rejected } = journal.turn.progress;
  const now = services.now();
  const { dateTime, weekday } = localTime(now, timezone);
  const context: TurnContext = { now: dateTime, weekday, timezone };

  if (run) {
    const bindings = { sender: senderBinding(run.sender, route.lease.conversation.channel) };
    const brief = await briefOf(run.definition, run.state, { now, timezone, bindings });
    context.workflow = rejected?.length ? { ...brief, rejected } : brief;
  } else if (workflows.length > 0) {
    context.offers = workflows.map(([{ name, description, triggers }]) => ({
      name,
      description,
      example: triggers[0],
    }));
  }
  if (said.length > 0) context.already_said = said;
  return context;
}
