import { Link } from 'wouter';
import { path } from '../../api/client.ts';
import { RelativeTime } from '../../ui/relative-time.tsx';
import type { Column } from '../../ui/table.tsx';

/** When a call was made, leading to its conversation if it has one. */
export const WHEN: Column<{ created_at: string; conversation_id: string | null }> = {
  header: 'When',
  cell({ created_at, conversation_id }) {
    const time = <RelativeTime at={created_at} />;
    return conversation_id ? <Link href={path`/conversations/${conversation_id}`}>{time}</Link> : time;
  },
};
