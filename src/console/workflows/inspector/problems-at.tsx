import { describeProblem } from '../../editing/answers.ts';
import { type Path, samePath } from '../../editing/edits.ts';
import { Notice } from '../../ui/notice.tsx';
import { useEditing } from '../editor/editing.ts';

/** What is wrong with a state or a transition as a whole, which none of its fields shows. */
export function ProblemsAt({ path }: { path: Path }) {
  const own = useEditing().problems.filter((problem) => samePath(problem.path ?? [], path));
  return own.map((problem) => (
    <Notice key={problem.message} tone={problem.warning ? 'warn' : 'bad'}>
      {describeProblem(problem)}
    </Notice>
  ));
}
