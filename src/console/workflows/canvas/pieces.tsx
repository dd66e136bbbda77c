import {
  BaseEdge,
  type Edge,
  EdgeLabelRenderer,
  type EdgeProps,
  Handle,
  type Node,
  type NodeProps,
  Position,
} from '@xyflow/react';
import { CircleAlert } from 'lucide-react';
import type { KeyboardEvent, MouseEvent } from 'react';
import type { Change } from '../../../yaml/edit.ts';
import type { Problem } from '../../../yaml/problems.ts';
import { describeProblem } from '../../editing/answers.ts';
import { type Path, samePath } from '../../editing/edits.ts';
import { sentenceCase } from '../../ui/format.ts';
import { removeExit, removeState } from '../draft/edits.ts';
import type { Exit, GraphState } from '../draft/graph.ts';
import { problemsUnder, selectionAt, severityOf, useEditing } from '../editor/editing.ts';
import type { Route } from './layout.ts';
import { StateIcon } from './state-icon.tsx';

export type StateNode = Node<{ state: GraphState }, 'state'>;
export type ExitEdge = Edge<{ exit: Exit; route: Route; isOneOfSeveral: boolean }, 'exit'>;

export const INSPECTOR_ID = 'inspector';

/** What makes a button on the canvas stand for a state or an exit. */
function usePiece(path: Path, title: string, problems: Problem[], removal: () => Change[]) {
  const { selection, select, change, locked } = useEditing();
  const said = problems.map(describeProblem);
  return {
    type: 'button' as const,

    'aria-pressed': samePath(selection, path),
    'data-problem': severityOf(problems),
    title: [title, ...said].join('\n'),
    onClick({ detail: clicks }: MouseEvent) {
      select(path);
      if (clicks === 0) document.getElementById(INSPECTOR_ID)?.focus();
    },
    onKeyDown({ key }: KeyboardEvent) {
      if (locked || (key !== 'Delete' && key !== 'Backspace')) return;
      change(removal());
      select([]);
      document.getElementById(INSPECTOR_ID)?.focus();
    },
  };
}

export function StateCard({ data: { state } }: NodeProps<StateNode>) {
  const { draft, graph, problems, locked } = useEditing();
  const { name, type, summary, isEntry, isEnd } = state;
  const path = ['states', name];
  const own = problems.filter((problem) => samePath(selectionAt(graph, problem.path ?? []), path));
  const piece = usePiece(path, `${name}: ${summary || type}`, own, () => removeState(draft, name));
  return (
    <>
      <button {...piece} className={`state-card type-${type}`}>
        <StateIcon type={type} />
        <span className="grow">
          <strong className="truncate">{name}</strong>
          <span className="visually-hidden">({type} state)</span>
          <span className="truncate small muted">{summary || sentenceCase(type)}</span>
        </span>
        {own.length > 0 && <ProblemMark problems={own} />}
        {isEntry && <span className="state-tag start">Start</span>}
        {isEnd && <span className="state-tag end">End</span>}
      </button>
      <Handle type="target" position={Position.Top} className="drop-zone" isConnectableStart={false} />
      <Handle type="source" position={Position.Bottom} className="grip" hidden={locked || type === 'missing'} />
    </>
  );
}

export function ExitLine({ data }: EdgeProps<ExitEdge>) {
  return data && <Line {...data} />;
}

function Line({ exit, route, isOneOfSeveral }: NonNullable<ExitEdge['data']>) {
  const { problems } = useEditing();
  const { from, to, via, label, path } = exit;
  const own = problemsUnder(problems, path);
  const piece = usePiece(path, `${from} to ${to}: ${label}`, own, () => removeExit(exit));
  const look = piece['data-problem'] ?? (piece['aria-pressed'] ? 'chosen' : 'plain');
  const { x, y, width } = route.label;
  return (
    <>
      <BaseEdge path={route.line} className={`exit-line look-${look} via-${via}`} markerEnd={`url(#arrow-${look})`} />
      <EdgeLabelRenderer>
        <button {...piece} className="exit-label nopan" style={{ left: x, top: y, maxWidth: width }}>
          <span className="visually-hidden">{`${from} to ${to}:`}</span>
          {isOneOfSeveral && typeof via === 'number' && <b>{via + 1}</b>}
          <span className="truncate">{label}</span>
          {own.length > 0 && <ProblemMark problems={own} />}
        </button>
      </EdgeLabelRenderer>
    </>
  );
}

function ProblemMark({ problems }: { problems: Problem[] }) {
  return <CircleAlert className="problem-mark" role="img" aria-label={problems.map(describeProblem).join(' ')} />;
}

export function Arrowheads() {
  return (
    <svg className="arrowheads" aria-hidden="true">
      {['plain', 'chosen', 'warning', 'error'].map((look) => (
        <marker
          key={look}
          id={`arrow-${look}`}
          className={`look-${look}`}
          orient="auto"
          markerUnits="userSpaceOnUse"
          markerWidth="9"
          markerHeight="9"
          refX="8"
          refY="4.5"
        >
          <path d="M1,0.5 L8.5,4.5 L1,8.5 z" />
        </marker>
      ))}
    </svg>
  );
}
