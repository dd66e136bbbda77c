import type { AssistantBlock, ImageBlock, TextBlock, ToolResultBlock } from '../sdk/messages.ts';

/** An image's bytes are kept apart, so that loading a history does not load every picture in it. */
export interface StoredImageBlock {
  type: 'image';
  source: { type: 'file'; file_id: string; media_type: ImageBlock['source']['media_type']; size_bytes: number };
}

export type StoredUserBlock = TextBlock | ToolResultBlock | StoredImageBlock;

/** `refused` marks a turn whose request a model turned down. */
export type HistoryMessage =
  { role: 'user'; content: StoredUserBlock[] } | { role: 'assistant'; content: AssistantBlock[]; refused?: true };

export interface HistoryEntry {
  position: number;
  turnId: string;
  message: HistoryMessage;
  /** Names the model and the prompt that the entry's thinking is valid for. */
  binding: string | null;
}

export interface History {
  summary: string | null;
  /** The position of the last entry that the summary covers. */
  summaryThrough: number;
  entries: HistoryEntry[];
}

/** The most entries that a turn loads. Summaries keep a history far shorter, unless they fail. */
const HISTORY_LIMIT = 240;

/** For a statement on `conversations`: the summary, and the latest of the entries after it. */
export const HISTORY_COLUMN = `json_build_object(
  'summary', conversations.summary,
  'summaryThrough', conversations.summary_through,
  'entries', (select coalesce(json_agg(entry order by position), '[]') from (
    select position, turn_id as "turnId", message, binding from history
    where conversation_id = conversations.id and position > conversations.summary_through
    order by position desc limit ${HISTORY_LIMIT}
  ) entry)
)`;
