import { type KeyboardEvent, type ReactNode, useId } from 'react';
import { Badge } from './badge.tsx';

interface Props<Id extends string> {
  label: string;
  tabs: readonly { id: Id; label: string; count?: number }[];
  value: Id;
  onChange(id: Id): void;
  /** Of the panel. */
  className?: string;
  /** What the chosen tab shows. */
  children: ReactNode;
}

export function Tabs<Id extends string>({ label, tabs, value, onChange, className, children }: Props<Id>) {
  const prefix = useId();

  function moveByKey(event: KeyboardEvent) {
    const current = tabs.findIndex(({ id }) => id === value);
    const index = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: -1 }[event.key];
    const next = index === undefined ? undefined : tabs.at(index % tabs.length);
    if (!next) return;
    event.preventDefault();
    onChange(next.id);
    document.getElementById(prefix + next.id)?.focus();
  }

  return (
    <>
      <div className="tabs" role="tablist" aria-label={label} onKeyDown={moveByKey}>
        {tabs.map((tab) => (
          <button
            key={tab.id}
            id={prefix + tab.id}
            type="button"
            role="tab"
            aria-selected={tab.id === value}
            aria-controls={prefix}
            tabIndex={tab.id === value ? 0 : -1}
            onClick={() => onChange(tab.id)}
          >
            {tab.label}
            {tab.count ? <Badge>{tab.count}</Badge> : null}
          </button>
        ))}
      </div>
      <div id={prefix} role="tabpanel" aria-labelledby={prefix + value} className={className ?? 'stack'}>
        {children}
      </div>
    </>
  );
}
