import { useInbox } from '../api/operating.ts';
import { Badge } from '../ui/badge.tsx';

export function InboxCount() {
  const { handovers = [], approvals = [] } = useInbox().data ?? {};
  const count = handovers.length + approvals.length;
  return count > 0 && <Badge tone="accent">{count}</Badge>;
}
