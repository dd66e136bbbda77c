import type { JsonObject, ObjectSchema } from './json.ts';
import type { Lifecycle, PluginContext } from './plugin.ts';

/** A shape that a task's result must have, and how it reads. */
export interface OutputType<Value = JsonObject> {
  /** Unique among all plugins. */
  name: string;
  /** Tells the model what to produce. */
  description: string;
  schema: ObjectSchema;
  /** A value that has passed the schema, as Markdown. */
  render(value: Value): string;
}

export interface OutputTypes extends Lifecycle {
  outputs: OutputType<never>[];
}

export function defineOutput<Value = JsonObject>(output: OutputType<Value>): OutputType<Value> {
  return output;
}

/** The default export of `outputs.ts`. `check` calls `create` too, to list the types. */
export function defineOutputs(create: (context: PluginContext) => OutputTypes): typeof create {
  return create;
}
