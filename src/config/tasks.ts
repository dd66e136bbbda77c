import { Cron } from 'croner';
import { describeError } from '../sdk/errors.ts';
import { suggest } from '../text/suggest.ts';
import { covering } from '../tools/mcp/names.ts';
import type { Place } from '../yaml/place.ts';
import type { Assistant, Task } from './config.ts';
import type { WrittenTask } from './schema.ts';
import { resolveTools, type ToolSurroundings, writtenFor } from './tools.ts';

export function checkTaskOwners({ written, root }: ToolSurroundings): void {
  for (const [id, { assistant }] of Object.entries(written.tasks)) {
    if (Object.hasOwn(written.assistants, assistant)) continue;
    root
      .at('tasks', id, 'assistant')
      .error(`There is no assistant "${assistant}"`, suggest(assistant, Object.keys(written.assistants)));
  }
}

interface Owner extends Pick<Assistant, 'id' | 'timezone'> {
  project?: string;
  channels: string[];
  /** As the assistant lists them. A task's own settings for a tool come on top. */
  tools: NonNullable<WrittenTask['tools']>;
}

export function resolveTasks(owner: Owner, surroundings: ToolSurroundings): Map<string, Task> {
  const own = Object.entries(surroundings.written.tasks).filter(([, task]) => task.assistant === owner.id);
  return new Map(own.map(([id, task]) => [id, resolveTask(id, task, owner, surroundings)]));
}

function resolveTask(id: string, written: WrittenTask, owner: Owner, surroundings: ToolSurroundings): Task {
  const { registry, root, mask } = surroundings;
  const place = root.at('tasks', id);
  const { instructions, output, schedule, timezone = owner.timezone, deliver } = written;
  if (!registry.outputs.has(output)) {
    place.at('output').error(`There is no output type "${output}"`, suggest(output, registry.outputs.keys()));
  }
  if (schedule) checkSchedule(schedule, timezone, place.at('schedule'));

  const own = written.tools ?? {};
  // A pattern brings along what the assistant says of the tools under it, so that it is no way round a `confirm`.
  const names = [...Object.keys(own), ...Object.keys(owner.tools)].filter(
    (name) => covering(name, Object.keys(own)).length > 0,
  );
  const listed = names.map((name) => [
    name,
    { ...writtenFor(name, owner.tools), ...writtenFor(name, own), workflow_only: false },
  ]);
  const tools = resolveTools(
    { project: owner.project, tools: Object.fromEntries(listed), workflows: [] },
    place.at('tools'),
    surroundings,
  );
  for (const [name, { confirm }] of tools) {
    if (confirm) {
      place
        .at('tools', name)
        .error(
          `"${name}" needs a person's yes, and a task has nobody to ask`,
          Object.hasOwn(own, name) ? 'Remove it.' : 'Name the tools that the task needs one by one.',
        );
    }
  }
  for (const value of Object.values(deliver?.headers ?? {})) mask.add(value);
  return {
    id,
    assistant: owner.id,
    instructions,
    output,
    schedule,
    timezone,
    tools,
    deliver: deliver && deliveryOf(deliver, owner, place.at('deliver')),
  };
}

function checkSchedule(schedule: string, timezone: string, place: Place): void {
  const fix = 'Write minute, hour, day, month and weekday, such as "0 9 * * MON".';
  try {
    if (!new Cron(schedule, { timezone }).nextRun()) place.error('This schedule never comes round', fix);
  } catch (error) {
    place.error(`This is not a cron schedule: ${describeError(error).replace('CronPattern: ', '')}`, fix);
  }
}

function deliveryOf(
  { channel, address, webhook, headers = {} }: NonNullable<WrittenTask['deliver']>,
  owner: Owner,
  place: Place,
): Task['deliver'] {
  if (webhook && !channel && !address) return { webhook, headers };
  if (webhook || !channel || !address) {
    return place.error('This does not name one place', 'Give "channel" and "address", or else "webhook".');
  }
  if (!owner.channels.includes(channel)) {
    place
      .at('channel')
      .error(`The assistant "${owner.id}" has no channel "${channel}"`, suggest(channel, owner.channels));
  }
  return { channel, address };
}
