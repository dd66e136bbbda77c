import { CircleHelp, GitFork, Hourglass, Megaphone, MessagesSquare, Sparkles, UserCheck, Workflow } from 'lucide-react';
import type { GraphState } from '../draft/graph.ts';

const ICONS = {
  conversation: MessagesSquare,
  action: Sparkles,
  logic: GitFork,
  output: Megaphone,
  approval: UserCheck,
  wait: Hourglass,
  subworkflow: Workflow,
  missing: CircleHelp,
};

export function StateIcon({ type }: { type: GraphState['type'] }) {
  const Icon = ICONS[type];
  return (
    <span className={`state-icon type-${type}`}>
      <Icon />
    </span>
  );
}
