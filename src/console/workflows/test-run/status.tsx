import { Badge } from '../../ui/badge.tsx';

const STATUSES = {
  new: ['Not started', 'neutral'],
  active: ['Active', 'accent'],
  completed: ['Completed', 'good'],
  abandoned: ['Abandoned', 'warn'],
} as const;

export function Status({ status }: { status: keyof typeof STATUSES }) {
  const [label, tone] = STATUSES[status];
  return <Badge tone={tone}>{label}</Badge>;
}
