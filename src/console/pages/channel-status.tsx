import { Badge } from '../ui/badge.tsx';
import { sentenceCase } from '../ui/format.ts';

const TONES = { up: 'good', connecting: 'warn', down: 'bad' } as const;

export function ChannelStatus({ status }: { status: keyof typeof TONES }) {
  return <Badge tone={TONES[status]}>{sentenceCase(status)}</Badge>;
}
