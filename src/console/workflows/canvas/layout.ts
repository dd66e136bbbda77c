import { Graph as Dagre, type EdgeLabel, type GraphLabel, layout, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { Graph } from '../draft/graph.ts';

export const STATE_SIZE = { width: 196, height: 58 };
const LABEL = { height: 24, characterWidth: 6.8, padding: 38, widest: 200, gap: 8 };

export interface Route {
  /** An SVG path. */
  line: string;
  /** The centre of its label, and the room that is kept for it. */
  label: Point & { width: number };
}

export interface Layout {
  /** The top left corner of each state, and the route of each exit, in the order in which they were given. */
  corners: Point[];
  routes: Route[];
  width: number;
  height: number;
}

/** All that a layout depends on. */
export interface Shape {
  states: number;
  exits: { from: number; to: number; labelWidth: number; isAside: boolean }[];
}

export function shapeOf({ states, exits }: Graph): Shape {
  const indexOf = (name: string) => states.findIndex((state) => state.name === name);
  return {
    states: states.length,
    exits: exits.map(({ from, to, via, label }) => ({
      from: indexOf(from),
      to: indexOf(to),
      labelWidth: Math.min(LABEL.widest, Math.round(label.length * LABEL.characterWidth + LABEL.padding)),
      isAside: via === 'timeout' || via === 'error',
    })),
  };
}

type ExitShape = Shape['exits'][number];

/** Exits between the same two states run side by side, in a lane that is laid out as one edge. */
const laneOf = ({ from, to }: ExitShape) => [from, to].sort().join();
const widthOf = (lane: ExitShape[]) => lane.reduce((sum, { labelWidth }) => sum + labelWidth + LABEL.gap, 0);

/** Lays states out from top to bottom. Exits that are an aside, such as a timeout, give way to the main line. */
export function layOut({ states, exits }: Shape): Layout {
  const lanes = new Map<string, ExitShape[]>();
  for (const exit of exits) lanes.set(laneOf(exit), [...(lanes.get(laneOf(exit)) ?? []), exit]);

  const graph = new Dagre<GraphLabel, NodeLabel, EdgeLabel>().setGraph({ nodesep: 20, edgesep: 12, ranksep: 60 });
  const indexes = [...Array(states).keys()];
  for (const state of indexes) {
    // A state's ways back to itself are drawn by hand, in room that is kept beside it.
    const room = widthOf(lanes.get(`${state},${state}`) ?? []);
    graph.setNode(`s${state}`, { ...STATE_SIZE, width: STATE_SIZE.width + 2 * room });
  }
  for (const lane of lanes.values()) {
    const [{ from = 0, to = 0 } = {}] = lane;
    const weight = lane.every(({ isAside }) => isAside) ? 1 : 4;
    const edge: EdgeLabel = { width: widthOf(lane), height: LABEL.height, labelpos: 'c', weight };
    if (from !== to) graph.setEdge(`s${from}`, `s${to}`, edge);
  }
  if (states > 0) layout(graph);

  const centreOf = (state: number): Point => {
    const { x = 0, y = 0 } = graph.node(`s${state}`);
    return { x, y };
  };
  const routes = exits.map((exit): Route => {
    const [from, to, width] = [centreOf(exit.from), centreOf(exit.to), exit.labelWidth];
    const lane = lanes.get(laneOf(exit)) ?? [];
    const inset = widthOf(lane.slice(0, lane.indexOf(exit))) + (width + LABEL.gap) / 2;
    if (exit.from === exit.to) return loop(from, inset, width);

    const [first = exit] = lane;
    const { x = 0, y = 0, points = [] } = graph.edge(`s${first.from}`, `s${first.to}`);
    const shift = inset - widthOf(lane) / 2;
    const bends = points.slice(1, -1).map((point) => ({ ...point, x: point.x + (point.y === y ? shift : shift / 8) }));
    if (first.from !== exit.from) bends.reverse();
    return {
      line: curveThrough([port(from, bends[0] ?? to), ...bends, port(to, bends.at(-1) ?? from)]),
      label: { x: x + shift, y, width },
    };
  });
  const corners = indexes
    .map(centreOf)
    .map(({ x, y }) => ({ x: x - STATE_SIZE.width / 2, y: y - STATE_SIZE.height / 2 }));
  const { width = 1, height = 1 } = graph.graph();
  return { corners, routes, width, height };
}

/** Where a line meets a state: on the side that faces `next`, and leaning towards it, so that lines stay apart. */
function port(centre: Point, next: Point): Point {
  const reach = STATE_SIZE.width / 2 - 20;
  return {
    x: centre.x + reach * Math.tanh((next.x - centre.x) / STATE_SIZE.width),
    y: centre.y + (Math.sign(next.y - centre.y) * STATE_SIZE.height) / 2,
  };
}

function curveThrough(points: Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const last = points[index - 1];
      if (!last) return `M${x},${y}`;
      const middle = (last.y + y) / 2;
      return `C${last.x},${middle} ${x},${middle} ${x},${y}`;
    })
    .join(' ');
}

function loop({ x: centre, y }: Point, inset: number, width: number): Route {
  const x = centre + STATE_SIZE.width / 2;
  const reach = x + (inset * 4) / 3;
  return {
    line: `M${x},${y + 20} C${reach},${y + 44} ${reach},${y - 44} ${x},${y - 20}`,
    label: { x: x + inset, y, width },
  };
}
