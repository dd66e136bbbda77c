import { ChevronLeft } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { Link } from 'wouter';

interface Props {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
  back?: { href: string; label: string };
  /** Takes the window's whole width and height, as a column: for a canvas, or panes that scroll by themselves. */
  full?: boolean;
  children: ReactNode;
}

export function Page({ title, description, actions, back, full, children }: Props) {
  useEffect(() => {
    document.title = `${title} · Switchboard`;
  }, [title]);

  return (
    <div className={full ? 'page full' : 'page'}>
      <header className="page-header">
        <div>
          {back && (
            <Link className="back-link" href={back.href}>
              <ChevronLeft />
              {back.label}
            </Link>
          )}
          <h1>{title}</h1>
          {description && <div className="muted">{description}</div>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}
