import { ChevronLeft, ChevronRight } from 'lucide-react';
import { Button } from './button.tsx';
import { useUrlState } from './url-state.ts';

const PAGE_SIZE = 25;

/** Pages through a list that is served latest first. It asks for one row more than it shows, to know if there are more. */
export function usePaging() {
  const [written, setPage] = useUrlState('page', '1');
  const page = /^[1-9]\d{0,3}$/.test(written) ? Number(written) : 1;
  const turnTo = (other: number) => () => setPage(String(other));
  return {
    query: { limit: PAGE_SIZE + 1, offset: (page - 1) * PAGE_SIZE },
    shown: <Row,>(rows: Row[]) => rows.slice(0, PAGE_SIZE),
    buttons: ({ length }: unknown[]) =>
      (page > 1 || length > PAGE_SIZE) && (
        <nav className="pager row" aria-label="Paging">
          <span className="grow small muted">Page {page}</span>
          <Button small icon={ChevronLeft} aria-label="Newer" disabled={page === 1} onClick={turnTo(page - 1)} />
          <Button
            small
            icon={ChevronRight}
            aria-label="Older"
            disabled={length <= PAGE_SIZE}
            onClick={turnTo(page + 1)}
          />
        </nav>
      ),
  };
}
