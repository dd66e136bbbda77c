import { CircleAlert, TriangleAlert } from 'lucide-react';
import { plural } from '../../ui/format.ts';
import { selectionAt, useEditing } from './editing.ts';

/** What validation found. Choosing one goes to where it is. */
export function ProblemPanel() {
  const { problems, graph, select } = useEditing();
  const warnings = problems.filter(({ warning }) => warning).length;
  const errors = problems.length - warnings;
  if (problems.length === 0) return null;
  return (
    <section className="problems" aria-label="Problems">
      <h2 aria-live="polite">
        {[errors && plural(errors, 'error'), warnings && plural(warnings, 'warning')].filter(Boolean).join(', ')}
      </h2>
      {problems.map(({ path = [], key, line, message, fix, warning }) => (
        <button type="button" key={`${key} ${line} ${message}`} onClick={() => select(selectionAt(graph, path))}>
          {warning ? <TriangleAlert className="warning" /> : <CircleAlert className="error" />}
          <span className="grow">
            <strong>{message.replace(/\.$/, '')}.</strong> {fix}
            <span className="small muted truncate">{[key, line && `line ${line}`].filter(Boolean).join(' · ')}</span>
          </span>
        </button>
      ))}
    </section>
  );
}
