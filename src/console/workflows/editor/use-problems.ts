import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { Problem } from '../../../yaml/problems.ts';
import { api, path } from '../../api/client.ts';
import type { SavedWorkflow } from './use-workflow-file.ts';

const PAUSE_MS = 500;

/** What is wrong with the text. Nothing is said until it is asked for; then it keeps up until all is mended. */
export function useProblems({ id, file }: SavedWorkflow, text: string) {
  const [found, setFound] = useState<{ text: string; problems: readonly Problem[] }>({ text, problems: [] });
  const latest = useRef(0);

  async function check(): Promise<readonly Problem[]> {
    const turn = ++latest.current;
    const answer = await api<{ problems: Problem[] }>(path`/workflows/${id}/check`, { body: { yaml: text } });
    // A change here can break another file, whose lines and paths mean nothing in this one.
    const problems = answer.problems.map(({ path, line, ...problem }) =>
      problem.file === file
        ? { ...problem, path, line }
        : { ...problem, key: [problem.file.split(/[\\/]/).at(-1), problem.key].join(' ') },
    );
    if (turn === latest.current) setFound({ text, problems });
    return problems;
  }

  const checkQuietly = useEffectEvent(() => check().catch(() => undefined));
  useEffect(() => {
    if (found.problems.length === 0 || found.text === text) return;
    const timer = setTimeout(checkQuietly, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [found, text]);

  return { problems: found.problems, check };
}
