import type { ReactNode } from 'react';
import type { Tone } from '../ui/badge.tsx';
import { Notice } from '../ui/notice.tsx';
import { type ConfigFile, describeProblem, type Problem } from './answers.ts';
import { type Path, startsWith } from './edits.ts';
import './editing.css';

/** A key alone is taken to be the config's. */
function placeOf({ file, key, line = 1 }: Problem): string {
  const [folder, name] = file.split(/[/\\]/).slice(-2);
  if (!key) return `${name}:${line}`;
  return folder === 'workflows' ? `${name} ${key}` : key;
}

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
          <code>{placeOf(problem)}</code>: {describeProblem(problem)}
        </p>
      ))}
    </Notice>
  );
}

/** The warnings about what a page edits. How the config stands as a whole is in the shell's banner. */
export function ConfigNotices({ config, concerns }: { config: ConfigFile; concerns: Path[] }) {
  const warnings = config.warnings.filter(({ path = [] }) => concerns.some((root) => startsWith(path, root)));
  return warnings.length > 0 && <ProblemList tone="warn" problems={warnings} />;
}
