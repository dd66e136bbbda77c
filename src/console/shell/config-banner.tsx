import { useConfig } from '../editing/answers.ts';
import { ProblemList } from '../editing/config-notices.tsx';
import { Notice } from '../ui/notice.tsx';

/** How the files on disk stand to what is running. It shows nothing when they agree and can be written. */
export function ConfigBanner() {
  const { data, error } = useConfig();
  const { problems = [], needs_restart: sections = [], read_only } = data ?? {};
  return (
    <div className="banners" aria-live="polite">
      {error && <Notice tone="warn">What you see may be out of date. {error.message}</Notice>}
      {problems.length > 0 && (
        <ProblemList
          tone="bad"
          title="The files have errors, so the last good config is still running."
          problems={problems}
        />
      )}
      {sections.length > 0 && (
        <Notice tone="warn">Changes to {sections.join(' and ')} take effect at the next start.</Notice>
      )}
      {read_only && <Notice>The config is read-only. To change it, edit the files where they come from.</Notice>}
    </div>
  );
}
