import type { FieldBrief, Json, WorkflowBrief } from 'switchboard/sdk';
import type { Span } from './spans.ts';

/** A run as the readers see it. */
export interface Form extends Pick<WorkflowBrief, 'name' | 'fields' | 'missing' | 'data'> {
  /** The assistant's calendar day, as YYYY-MM-DD. */
  today: string;
  /** The field whose question the person is answering. */
  asked?: FieldBrief;
  /** The message being read is the one that started the run. */
  justStarted: boolean;
  /** The keys that the person's previous message filled. A correction that names no field is about these. */
  recent: string[];
}

type Value = string | number | boolean;

/** A problem is a sentence for the person, saying why their words cannot be used. */
export type Outcome = { value: Value } | { problem: string };

/** Something in a message that looks like a value, before it is known which field it is for. */
export interface Mention extends Span {
  read(field: FieldBrief, form: Form): Outcome;
  /** Above 0 when its shape points to the field. Below 0 when it is taken only in answer to the field's question. */
  affinity?(field: FieldBrief): number;
}

/** A mention with its field. `cued`: the message points to that field, so it was not placed by its position alone. */
export interface Finding extends Span {
  field: FieldBrief;
  outcome: Outcome;
  cued: boolean;
}

export interface Entry {
  key: string;
  value: Value;
  words: string;
}

export function isFilled(form: Form, field: FieldBrief): boolean {
  return Object.hasOwn(form.data, field.key) && form.data[field.key] !== null && !form.missing.includes(field.key);
}

/** Whether a finding replaces a value with a different one. */
export function changes(form: Form, { field, outcome }: Finding): boolean {
  return isFilled(form, field) && 'value' in outcome && outcome.value !== form.data[field.key];
}

/** The form as it would be with these entries recorded. */
export function withEntries(form: Form, entries: readonly Pick<Entry, 'key' | 'value'>[]): Form {
  if (entries.length === 0) return form;
  const recent = entries.map((entry) => entry.key);
  const added: Record<string, Json> = Object.fromEntries(entries.map((entry) => [entry.key, entry.value]));
  return {
    ...form,
    recent,
    data: { ...form.data, ...added },
    missing: form.missing.filter((key) => !recent.includes(key)),
    asked: form.asked && recent.includes(form.asked.key) ? undefined : form.asked,
  };
}

/** Later entries replace earlier ones with the same key. */
export function mergeEntries(earlier: readonly Entry[], later: readonly Entry[]): Entry[] {
  return [...new Map([...earlier, ...later].map((entry) => [entry.key, entry])).values()];
}

/** The field to ask for next. */
export function firstMissing({ fields, missing }: Pick<Form, 'fields' | 'missing'>): FieldBrief | undefined {
  const [key] = missing;
  return key === undefined ? undefined : (fields.find((field) => field.key === key) ?? { key, type: 'text' });
}
