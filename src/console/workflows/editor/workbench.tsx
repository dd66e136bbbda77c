import { Code, Plus, Redo2, Undo2 } from 'lucide-react';
import { useMemo, useState } from 'react';
import { describeError } from '../../../sdk/errors.ts';
import type { Problem } from '../../../yaml/problems.ts';
import { type Path, valueAt } from '../../editing/edits.ts';
import { Button } from '../../ui/button.tsx';
import { Notice } from '../../ui/notice.tsx';
import { toast } from '../../ui/toast.tsx';
import { Canvas } from '../canvas/canvas.tsx';
import type { Draft, SyntaxFault } from '../draft/draft.ts';
import { graphOf } from '../draft/graph.ts';
import { rewrite } from '../draft/rewrite.ts';
import { Inspector } from '../inspector/inspector.tsx';
import { useWorkflows } from '../use-workflows.ts';
import { AddState } from './add-state.tsx';
import { type Editing, EditingContext, selectionAt } from './editing.ts';
import { ProblemPanel } from './problem-panel.tsx';
import type { SavedWorkflow, WorkflowFile } from './use-workflow-file.ts';
import { WorkflowSettings } from './workflow-settings.tsx';
import { YamlPane } from './yaml-pane.tsx';

const ROOM_FOR_YAML = '(width >= 1400px)';

interface Props {
  saved: SavedWorkflow;
  file: WorkflowFile;
  /** The text as it last was YAML, and why it is not now. */
  draft: Draft;
  fault: SyntaxFault | undefined;
  problems: readonly Problem[];
}

/** Three views of one text: the canvas, the inspector and the YAML. */
export function Workbench({ saved, file: { text, history, dispatch }, draft, fault, problems }: Props) {
  const graph = useMemo(() => graphOf(draft), [draft]);
  const [wanted, select] = useState<Path>([]);
  const [showsYaml, setShowsYaml] = useState(() => fault !== undefined || matchMedia(ROOM_FOR_YAML).matches);
  const [adding, setAdding] = useState(false);
  const workflows = useWorkflows().data?.workflows.map(({ id }) => id) ?? [];
  const selection = selectionAt(graph, wanted);
  const locked = saved.read_only || fault !== undefined;

  const editing: Editing = {
    draft,
    graph,
    locked,
    problems,
    workflows: workflows.filter((id) => id !== saved.id),
    selection,
    select,
    read: (path) => valueAt(draft.value, path),
    change(changes, typingAt) {
      try {
        if (!locked) dispatch({ text: rewrite(text, changes), group: typingAt && JSON.stringify(typingAt) });
      } catch (error) {
        toast(describeError(error), 'bad');
      }
    },
  };
  const [caretLine, setCaretLine] = useState(0);
  function followCaret(line: number) {
    const state = draft.states.find(({ firstLine, lastLine }) => line >= firstLine && line <= lastLine);
    setCaretLine(line);
    if (!fault && state?.name !== selection[1]) select(state ? ['states', state.name] : []);
  }

  return (
    <EditingContext value={editing}>
      <div className="workbench">
        <div className="workbench-main">
          {fault && (
            <Notice tone="warn">
              Line {fault.line}: {fault.message}. The canvas waits until the YAML is mended.
            </Notice>
          )}
          <Canvas>
            <Button icon={Plus} disabled={locked} onClick={() => setAdding(true)}>
              Add state
            </Button>
            <Button
              icon={Undo2}
              aria-label="Undo"
              disabled={history.past.length === 0}
              onClick={() => dispatch('undo')}
            />
            <Button
              icon={Redo2}
              aria-label="Redo"
              disabled={history.future.length === 0}
              onClick={() => dispatch('redo')}
            />
            <Button icon={Code} aria-expanded={showsYaml} onClick={() => setShowsYaml(!showsYaml)}>
              YAML
            </Button>
          </Canvas>
          <ProblemPanel />
        </div>
        <Inspector>
          <WorkflowSettings saved={saved} />
        </Inspector>
        {showsYaml && (
          <YamlPane
            text={text}
            readOnly={saved.read_only}
            chosen={fault ? undefined : draft.states.find(({ name }) => name === selection[1])}
            faultyLines={fault ? [fault.line] : problems.map(({ line }) => line)}
            onChange={(typed) => dispatch({ text: typed, group: `line ${caretLine}` })}
            onCaret={followCaret}
          />
        )}
      </div>
      {adding && <AddState onClose={() => setAdding(false)} />}
    </EditingContext>
  );
}
