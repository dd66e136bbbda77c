import type { configAnswer } from '../../http/config-routes.ts';
import type { Answer } from '../api/client.ts';
import { LIVE } from '../api/operating.ts';
import { useApi } from '../api/queries.ts';
import { Notice } from '../ui/notice.tsx';

const MOST_PROBLEMS = 3;

/** How the files on disk stand to what is running. It shows nothing when they agree and can be written. */
export function ConfigBanner() {
  // A key of its own, so that looking again does not move the revision under a page that is editing.
  const config = useApi<Answer<typeof configAnswer>>('/config?for=banner', LIVE);
  const { problems = [], needs_restart: sections = [], read_only } = config.data ?? {};
  return (
    <div className="banners" aria-live="polite">
      {config.error && <Notice tone="warn">What you see may be out of date. {config.error.message}</Notice>}
      {problems.length > 0 && (
        <Notice tone="bad">
          <strong>The config on disk has errors, so the last good one is still running.</strong>
          {problems.slice(0, MOST_PROBLEMS).map(({ file, line, key, message, fix }) => (
            <p key={[file, line, key, message].join()}>
              <code title={file}>{[file.split(/[/\\]/).at(-1), line].filter(Boolean).join(':')}</code>{' '}
              {key && `${key}: `}
              {message} {fix}
            </p>
          ))}
          {problems.length > MOST_PROBLEMS && (
            <p>
              <code>switchboard check</code> lists all {problems.length}.
            </p>
          )}
        </Notice>
      )}
      {sections.length > 0 && (
        <Notice tone="warn">
          Restart the gateway for the changes to <code>{sections.join(', ')}</code> to take effect.
        </Notice>
      )}
      {read_only && <Notice>The config is read-only, so it can be looked at here but not changed.</Notice>}
    </div>
  );
}
