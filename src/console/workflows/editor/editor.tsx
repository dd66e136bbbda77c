import './editor.css';
import { CircleCheck, Play, Save } from 'lucide-react';
import { useEffect, useEffectEvent, useMemo, useState } from 'react';
import { flushSync } from 'react-dom';
import { useLocation, useParams, useSearchParams } from 'wouter';
import { path } from '../../api/client.ts';
import { useAction, useApi } from '../../api/queries.ts';
import { valueAt } from '../../editing/edits.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { LeaveGuard } from '../../ui/leave-guard.tsx';
import { Notice } from '../../ui/notice.tsx';
import { Page } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Tabs } from '../../ui/tabs.tsx';
import { toast } from '../../ui/toast.tsx';
import { type Draft, readDraft, textOf } from '../draft/draft.ts';
import { TestRuns } from '../test-run/test-runs.tsx';
import { useBeginTest } from '../test-run/use-begin-test.ts';
import { ChooseAssistant } from './choose-assistant.tsx';
import { severityOf } from './editing.ts';
import { useProblems } from './use-problems.ts';
import { forgetUnsaved, type SavedWorkflow, useWorkflowFile } from './use-workflow-file.ts';
import { Workbench } from './workbench.tsx';

const TABS = [
  { id: 'canvas', label: 'Canvas' },
  { id: 'runs', label: 'Test Runs' },
] as const;

export default function EditorPage() {
  const { id = '' } = useParams();
  const query = useApi<SavedWorkflow>(path`/workflows/${id}`, { refreshMs: 10_000 });
  return <Loaded query={query}>{(saved) => <Editor key={saved.id} saved={saved} />}</Loaded>;
}

/** While the text is not YAML, the canvas goes on showing the last draft that was. */
function useLastGoodDraft(text: string) {
  const read = useMemo(() => readDraft(text), [text]);
  const [lastGood, setLastGood] = useState<Draft>({ written: {}, value: {}, states: [] });
  if ('value' in read && read !== lastGood) setLastGood(read);
  return 'value' in read ? { draft: read, fault: undefined } : { draft: lastGood, fault: read };
}

/** A name enters the text only when its box is left. */
function finishTyping(): void {
  const box = document.activeElement;
  if (!(box instanceof HTMLInputElement)) return;
  flushSync(() => box.blur());
  box.focus();
}

function Editor({ saved }: { saved: SavedWorkflow }) {
  const [, navigate] = useLocation();
  const [search, setSearch] = useSearchParams();
  const tab = search.get('tab') === 'runs' ? 'runs' : 'canvas';
  const showTab = (id: string) => setSearch(id === 'runs' ? { tab: id } : {}, { replace: true });
  const file = useWorkflowFile(saved);
  const { draft, fault } = useLastGoodDraft(file.text);
  const { problems, check } = useProblems(saved, file.text);
  const [choosing, setChoosing] = useState(false);
  const begin = useBeginTest();

  /** Resolves to the workflow as it is then in force, or to nothing if it has errors. */
  async function checkAndSave(refusal: string): Promise<SavedWorkflow | undefined> {
    if (severityOf(await check()) === 'error') {
      showTab('canvas');
      return void toast(refusal, 'warn');
    }
    const now = file.dirty ? await file.save() : saved;
    if (now.id !== saved.id) navigate(path`/workflows/${now.id}`, { replace: true });
    return now;
  }
  const save = useAction(
    async () => (await checkAndSave('Mend the errors before saving.')) && toast('Saved, and in force.'),
  );
  const validate = useAction(async () =>
    (await check()).length > 0 ? showTab('canvas') : toast('No problems found.'),
  );
  const test = useAction(async () => {
    const now = await checkAndSave('Mend the errors before testing.');
    const [assistant, ...others] = now?.assistants ?? [];
    if (now && assistant && others.length === 0) begin.mutate({ workflow: now.id, assistant });
    else if (now) setChoosing(true);
  });
  const testing = test.isPending || begin.isPending;
  const canSave = file.dirty && !testing && !save.isPending;

  // An effect event, so that it sees what `finishTyping` has just changed.
  const saveIfChanged = useEffectEvent(() => canSave && save.mutate());
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const key = event.key.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !['s', 'z', 'y'].includes(key) || document.querySelector('dialog')) return;
    event.preventDefault();
    if (key !== 's') return file.dispatch(key === 'y' || event.shiftKey ? 'redo' : 'undo');
    finishTyping();
    saveIfChanged();
  });
  useEffect(() => {
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  const actions = (
    <>
      {saved.read_only && <Badge>Read-only</Badge>}
      {file.dirty && <Badge tone="warn">Unsaved changes</Badge>}
      <Button icon={CircleCheck} busy={validate.isPending} onClick={() => validate.mutate()}>
        Validate
      </Button>
      {!saved.read_only && (
        <Button icon={Save} busy={save.isPending} disabled={!canSave} onClick={() => save.mutate()}>
          Save
        </Button>
      )}
      <Button variant="primary" icon={Play} busy={testing} disabled={save.isPending} onClick={() => test.mutate()}>
        Test
      </Button>
    </>
  );
  return (
    <Page
      full
      title={textOf(valueAt(draft.value, ['name'])) || saved.id}
      back={{ href: '/workflows', label: 'Workflows' }}
      actions={actions}
    >
      {file.changedElsewhere && (
        <Notice tone="warn">
          <div className="row">
            <span className="grow">
              The file has changed since you began, so your edits cannot be saved as they are.
            </span>
            <Button small onClick={file.takeTheirs}>
              Load the file
            </Button>
            <Button small onClick={file.keepMine}>
              Keep my version
            </Button>
          </div>
        </Notice>
      )}
      <Tabs label="Workflow" tabs={TABS} value={tab} onChange={showTab} className="editor-panel">
        {tab === 'canvas' && <Workbench saved={saved} file={file} draft={draft} fault={fault} problems={problems} />}
        {tab === 'runs' && <TestRuns workflow={saved.id} testing={testing} onTest={() => test.mutate()} />}
      </Tabs>
      {choosing && <ChooseAssistant saved={saved} onClose={() => setChoosing(false)} />}
      {file.dirty && <LeaveGuard onDiscard={() => forgetUnsaved(saved.id)} />}
    </Page>
  );
}
