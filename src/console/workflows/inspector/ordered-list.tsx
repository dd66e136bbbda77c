import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import { asList, type Path } from '../../editing/edits.ts';
import { Button } from '../../ui/button.tsx';
import { problemsUnder, severityOf, useEditing } from '../editor/editing.ts';
import { RemoveAt } from './controls.tsx';

interface Props {
  path: Path;
  noun: string;
  heading(item: Path): ReactNode;
  body?(item: Path): ReactNode;
}

/** A list whose order matters, with the means to change it. */
export function OrderedList({ path, noun, heading, body }: Props) {
  const { read, change, problems } = useEditing();
  const items = asList(read(path)).map((_, index) => [...path, index]);
  return items.map((item, index) => {
    const name = `${noun} ${index + 1}`;
    const mover = (icon: typeof ArrowUp, way: string, to: number) => (
      <Button
        small
        variant="ghost"
        icon={icon}
        aria-label={`Move ${name} ${way}`}
        disabled={!items[to]}
        onClick={() => change([{ path: item, move_to: to }])}
      />
    );
    return (
      <div key={name} className="form-item" data-problem={severityOf(problemsUnder(problems, item))}>
        <div className="form-item-head">
          <b className="small muted">{index + 1}</b>
          {heading(item)}
          {items.length > 1 && mover(ArrowUp, 'up', index - 1)}
          {items.length > 1 && mover(ArrowDown, 'down', index + 1)}
          <RemoveAt path={item} label={name} />
        </div>
        {body && <div className="form-item-body">{body(item)}</div>}
      </div>
    );
  });
}
