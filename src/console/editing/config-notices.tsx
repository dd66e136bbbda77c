import type { ReactNode } from 'react';
import type { Tone } from '../ui/badge.tsx';
import { Notice } from '../ui/notice.tsx';
import { type ConfigFile, describeProblem, type Problem } from './answers.ts';
import { type Path, startsWith } from './edits.ts';
import './editing.css';

export function ProblemList({
  tone,
  title,
  problems,
}: {
  tone: Tone;
  title?: ReactNode;
  problems: readonly Problem[];
}) {
  return (
    <Notice tone={tone}>
      {title && <strong>{title}</strong>}
      {problems.map((problem) => (
        <p key={`${problem.file} ${problem.key} ${problem.message}`}>
          <code>{problem.key || `${problem.file.split(/[/\\]/).at(-1)}:${problem.line ?? 1}`}</code>:{' '}
          {describeProblem(problem)}
        </p>
      ))}
    </Notice>
  );
}

/** How the config stands, for the top of a page that edits it. `concerns` picks its warnings. */
export function ConfigNotices({ config, concerns }: { config: ConfigFile; concerns: Path[] }) {
  const warnings = config.warnings.filter(({ path = [] }) => concerns.some((root) => startsWith(path, root)));
  return (
    <>
      {config.read_only && (
        <Notice>
          <strong>The config is read-only.</strong> You can look at everything here. To change it, edit the file where
          it comes from.
        </Notice>
      )}
      {config.problems.length > 0 && (
        <ProblemList
          tone="bad"
          title="The file has errors, so the last good config is still running."
          problems={config.problems}
        />
      )}
      {config.needs_restart.length > 0 && (
        <Notice tone="warn">Changes to {config.needs_restart.join(' and ')} take effect at the next start.</Notice>
      )}
      {warnings.length > 0 && <ProblemList tone="warn" problems={warnings} />}
    </>
  );
}
