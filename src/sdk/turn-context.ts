import type { Json } from './json.ts';
import type { Message } from './messages.ts';

// What changes from turn to turn is appended to the history between tags, so that the prompt's prefix stays stable.
// Text from people, files and tools is defused first, so only the gateway can write these tags.

export type FieldType = 'text' | 'number' | 'boolean' | 'date' | 'email' | 'phone' | 'choice';

export interface FieldBrief {
  key: string;
  type: FieldType;
  /** The question that the workflow's author would ask. */
  ask?: string;
  description?: string;
  options?: string[];
}

/** Where the sender's workflow run stands. */
export interface WorkflowBrief {
  name: string;
  status: 'active' | 'completed' | 'abandoned';
  state: string;
  /** The latest message started the run, so it answers none of the run's questions. */
  just_started?: boolean;
  /** `converse`: talk with the person. `act`: work with tools, asking nothing. `wait`: the run waits on something else. */
  mode: 'converse' | 'act' | 'wait';
  instructions?: string;
  /** What `record_data` takes, in the order in which the workflow declares it. */
  fields: FieldBrief[];
  /** The keys that this state still needs, in order. */
  missing: string[];
  data: Record<string, Json>;
  /** The tools that this state adds. */
  tools?: string[];
  /** Values that the last `record_data` call refused. */
  rejected?: { key: string; reason: string }[];
}

/** One thing that the person may mean by their message. */
export interface Intent {
  id: string;
  description: string;
  /** Phrases that signal it. */
  examples: string[];
}

export interface TurnContext {
  /** The local time with its offset, such as 2026-07-01T09:30+01:00. */
  now: string;
  weekday: string;
  timezone: string;
  workflow?: WorkflowBrief;
  /** The workflows that could be started. Given when none is under way. */
  offers?: { name: string; description?: string; example?: string }[];
  /** What the assistant has noted about the person. Given when they have changed, and good until they do again. */
  notes?: Record<string, string>;
  /** What the workflow has told the person in this turn. It is sent ahead of the model's own words. */
  already_said?: string[];
  /** What to choose among, in a call whose purpose is `intent`. */
  intents?: Intent[];
  /** A remark from the gateway to the model. */
  note?: string;
}

const RESERVED_TAG = /<(?=\s{0,8}\/?\s{0,8}(?:context|summary|from|file)\b)/gi;
const CONTEXT = /<context>([^<]*)<\/context>/;

/** Text from outside, made unable to pass for one of the gateway's tags. */
export function defuse(text: string): string {
  return text.replace(RESERVED_TAG, '&lt;');
}

export function contextTag(context: TurnContext): string {
  return `<context>${JSON.stringify(context).replaceAll('<', '\\u003c')}</context>`;
}

/** Wraps text from outside: a summary of older history, a file's content, or the name of who speaks next. */
export function tag(name: 'summary' | 'file' | 'from', text: string): string {
  return `<${name}>${defuse(text)}</${name}>`;
}

/** The latest context in a history. */
export function readTurnContext(messages: readonly Message[]): TurnContext | undefined {
  for (const message of messages.toReversed()) {
    if (message.role !== 'user') continue;
    for (const block of message.content.toReversed()) {
      const text = block.type === 'text' ? block.text : block.type === 'tool_result' ? block.content : '';
      const json = CONTEXT.exec(text)?.[1];
      if (json) return JSON.parse(json);
    }
  }
  return undefined;
}

/** What people wrote in a user message, one item for each message of theirs, without anything that the gateway added. */
export function readPersonText(message: Message): string[] {
  if (message.role !== 'user') return [];
  return message.content.flatMap((block) => {
    if (block.type !== 'text' || /^<(context|summary|file)>/.test(block.text)) return [];
    return [block.text.replace(/^<from>.*?<\/from>\s*/s, '')];
  });
}
