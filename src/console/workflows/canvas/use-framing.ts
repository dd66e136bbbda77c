import { useReactFlow, type Viewport } from '@xyflow/react';
import { type RefObject, useEffect, useEffectEvent, useRef } from 'react';
import type { Layout } from './layout.ts';

const MARGIN = { x: 16, top: 60, bottom: 32 };
const LEGIBLE_ZOOM = 0.5;
const COMFORTABLE_ZOOM = 0.8;

/** Keeps the graph in view as it changes: all of it while that is legible, and otherwise whatever is chosen. */
export function useFraming(frame: RefObject<HTMLElement | null>, layout: Layout, chosen: string) {
  const flow = useReactFlow();
  const framed = useRef(false);

  /** Centred, and from the top if it is too tall. With no `zoom`, at the one that shows all of it. */
  function centred(zoom?: number): Viewport {
    const { clientWidth = 0, clientHeight = 0 } = frame.current ?? {};
    const height = clientHeight - MARGIN.top - MARGIN.bottom;
    const scale = zoom ?? Math.min(1, (clientWidth - 2 * MARGIN.x) / layout.width, height / layout.height);
    const spare = { x: clientWidth - layout.width * scale, y: Math.max(0, height - layout.height * scale) };
    return { zoom: scale, x: spare.x / 2, y: MARGIN.top + spare.y * 0.4 };
  }

  function reveal(piece: Element | null | undefined) {
    const [outer, inner] = [frame.current?.getBoundingClientRect(), piece?.getBoundingClientRect()];
    if (!outer || !inner) return;
    const shift = (before: number, after: number) => Math.max(0, before) - Math.max(0, after);
    const dx = shift(outer.left + MARGIN.x - inner.left, inner.right + MARGIN.x - outer.right);
    const dy = shift(outer.top + MARGIN.top - inner.top, inner.bottom + MARGIN.bottom - outer.bottom);
    const { x, y, zoom } = flow.getViewport();
    if (dx || dy) void flow.setViewport({ x: x + dx, y: y + dy, zoom });
  }

  const revealPiece = (selector: string) => requestAnimationFrame(() => reveal(frame.current?.querySelector(selector)));
  const revealChosen = () => revealPiece('[aria-pressed="true"]');
  const reframe = useEffectEvent(() => {
    const [whole, now, isFirst] = [centred(), flow.getViewport(), !framed.current];
    framed.current = true;
    const part = isFirst ? centred(COMFORTABLE_ZOOM) : { ...centred(now.zoom), y: now.y };
    void flow.setViewport(whole.zoom >= LEGIBLE_ZOOM ? whole : part);
    if (isFirst && !chosen) revealPiece('.state-card');
    else revealChosen();
  });
  const follow = useEffectEvent(revealChosen);

  useEffect(() => {
    const observer = new ResizeObserver(() => reframe());
    if (frame.current && flow.viewportInitialized) observer.observe(frame.current);
    return () => observer.disconnect();
  }, [frame, layout, flow.viewportInitialized]);
  useEffect(() => {
    if (chosen) follow();
  }, [chosen]);

  return { reveal, showAll: () => flow.setViewport(centred()) };
}
