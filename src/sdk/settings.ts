import type { Json, ObjectSchema } from './json.ts';

/** One setting of a plugin. Its key in the field map is its key in YAML, so it is snake_case. */
export interface Field {
  /** `list` is a list of strings, and `object` a group of further `fields`. */
  type: 'string' | 'integer' | 'number' | 'boolean' | 'list' | 'object';
  required?: boolean;
  /** Masked in logs, errors and prompts. */
  secret?: boolean;
  label?: string;
  placeholder?: string;
  default?: Json;
  helpText?: string;
  /** The only values that a string may have. */
  options?: readonly string[];
  /** `url` is an http or https address. */
  format?: 'url';
  minimum?: number;
  maximum?: number;
  fields?: FieldMap;
}

export type FieldMap = { readonly [key: string]: Field };

/** A field map, or a JSON Schema in which `writeOnly: true` marks a secret. */
export type ConfigSchema = FieldMap | ObjectSchema;

type ValueOf<F extends Field> = F extends { options: readonly (infer Option)[] }
  ? Option
  : F extends { fields: infer Fields extends FieldMap }
    ? ValuesOf<Fields>
    : {
        string: string;
        integer: number;
        number: number;
        boolean: boolean;
        list: string[];
        object: Settings;
      }[F['type']];

type AlwaysSet = { required: true } | { default: Json };

type ValuesOf<Fields extends FieldMap> = {
  readonly [Key in keyof Fields as Fields[Key] extends AlwaysSet ? Key : never]: ValueOf<Fields[Key]>;
} & {
  readonly [Key in keyof Fields as Fields[Key] extends AlwaysSet ? never : Key]?: ValueOf<Fields[Key]>;
};

/** Settings that have passed their schema, with defaults filled in. An empty string counts as left out. */
export type Settings = { readonly [key: string]: unknown };

/** The type of the settings that a manifest describes: `SettingsOf<typeof manifest>`. */
export type SettingsOf<M> = M extends { configSchema: infer Fields extends FieldMap } ? ValuesOf<Fields> : Settings;

/** A fault in a plugin's settings that its schema cannot express. */
export interface SettingsProblem {
  /** The setting at fault, with dots between nested keys. Left out: the settings as a whole. */
  key?: string;
  message: string;
  fix: string;
  /** A warning is shown, and start-up goes on. */
  warning?: boolean;
}
