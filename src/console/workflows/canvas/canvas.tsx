import '@xyflow/react/base.css';
import './canvas.css';
import { Background, type Connection, Position, ReactFlow, ReactFlowProvider, useReactFlow } from '@xyflow/react';
import { Maximize, ZoomIn, ZoomOut } from 'lucide-react';
import { type ReactNode, useMemo, useRef } from 'react';
import { Button } from '../../ui/button.tsx';
import { toast } from '../../ui/toast.tsx';
import { connect } from '../draft/edits.ts';
import type { Graph } from '../draft/graph.ts';
import { useEditing } from '../editor/editing.ts';
import { type Layout, layOut, STATE_SIZE, shapeOf } from './layout.ts';
import { Arrowheads, type ExitEdge, ExitLine, StateCard, type StateNode } from './pieces.tsx';
import { useFraming } from './use-framing.ts';

const NODE_TYPES = { state: StateCard };
const EDGE_TYPES = { exit: ExitLine };

/** Given rather than measured, so that lines do not blink as the text changes. */
const HANDLES: StateNode['handles'] = [
  { type: 'target', position: Position.Top, x: STATE_SIZE.width / 2, y: 0 },
  { type: 'source', position: Position.Bottom, x: STATE_SIZE.width / 2, y: STATE_SIZE.height },
];

/** The workflow as a graph. Positions are never stored: they follow from the text. */
export function Canvas({ children }: { children: ReactNode }) {
  return (
    <ReactFlowProvider>
      <Board>{children}</Board>
    </ReactFlowProvider>
  );
}

function Board({ children }: { children: ReactNode }) {
  const { draft, graph, locked, selection, select, change } = useEditing();
  const flow = useReactFlow();
  const frame = useRef<HTMLElement>(null);
  // Most keystrokes leave the shape as it was.
  const shape = JSON.stringify(shapeOf(graph));
  const layout = useMemo(() => layOut(JSON.parse(shape)), [shape]);
  const { nodes, edges } = useMemo(() => piecesOf(graph, layout), [graph, layout]);
  const { reveal, showAll } = useFraming(frame, layout, selection.join('/'));

  function onConnect({ source, target }: Connection) {
    const [from, to] = [source, target].map((id) => graph.states[Number(id)]?.name);
    const made = from !== undefined && to !== undefined && connect(draft, from, to);
    if (!made) return toast('This approval has all its ways out. Change them in the inspector.', 'warn');
    change(made.changes);
    select(made.path);
  }

  return (
    <section
      ref={frame}
      className="canvas"
      aria-label="Canvas"
      onFocus={({ target }) => target.matches('[aria-pressed]:focus-visible') && reveal(target)}
    >
      <div className="canvas-tools top">{children}</div>
      <Arrowheads />
      <ReactFlow
        nodes={nodes}
        edges={edges}
        nodeTypes={NODE_TYPES}
        edgeTypes={EDGE_TYPES}
        onConnect={onConnect}
        onEdgeClick={(_, { data }) => data && select(data.exit.path)}
        onPaneClick={() => select([])}
        nodesConnectable={!locked}
        nodesDraggable={false}
        // Their buttons take the focus instead.
        nodesFocusable={false}
        edgesFocusable={false}
        disableKeyboardA11y
        deleteKeyCode={null}
        panActivationKeyCode={null}
        zoomOnDoubleClick={false}
        panOnScroll
        minZoom={0.1}
        maxZoom={1.5}
        attributionPosition="bottom-right"
      >
        <Background gap={20} size={1.2} />
      </ReactFlow>
      <div className="canvas-tools bottom">
        <Button small icon={ZoomOut} aria-label="Zoom out" onClick={() => flow.zoomOut()} />
        <Button small icon={ZoomIn} aria-label="Zoom in" onClick={() => flow.zoomIn()} />
        <Button small icon={Maximize} aria-label="Show all" onClick={showAll} />
      </div>
    </section>
  );
}

function piecesOf({ states, exits }: Graph, { corners, routes }: Layout): { nodes: StateNode[]; edges: ExitEdge[] } {
  const idOf = (name: string) => String(states.findIndex((state) => state.name === name));
  return {
    nodes: states.map((state, index) => ({
      id: String(index),
      type: 'state',
      position: corners[index] ?? { x: 0, y: 0 },
      ...STATE_SIZE,
      handles: HANDLES,
      data: { state },
    })),
    edges: exits.flatMap((exit, index): ExitEdge[] => {
      const route = routes[index];
      const isOneOfSeveral = exits.some(({ from, via }) => from === exit.from && via === 1);
      const ends = { source: idOf(exit.from), target: idOf(exit.to) };
      const id = `${ends.source}-${exit.via}`;
      const domAttributes = { 'aria-hidden': true };
      return route ? [{ id, type: 'exit', ...ends, domAttributes, data: { exit, route, isOneOfSeveral } }] : [];
    }),
  };
}
