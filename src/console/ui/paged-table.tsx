import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from './button.tsx';
import { type Column, Table } from './table.tsx';
import { useUrlState } from './url-state.ts';

const PAGE_SIZE = 25;

function usePage() {
  const [written, write] = useUrlState('page', '1');
  return { page: /^[1-9]\d{0,3}$/.test(written) ? Number(written) : 1, turnTo: (page: number) => write(String(page)) };
}

/** What to ask of a route for the page in the address: one row more than is shown, to know if there are more. */
export function usePageQuery() {
  return { limit: PAGE_SIZE + 1, offset: (usePage().page - 1) * PAGE_SIZE };
}

interface Props<Row> {
  label: string;
  columns: Column<Row>[];
  /** As read with `usePageQuery`, the latest first. */
  rows: Row[];
  empty: ReactNode;
}

export function PagedTable<Row extends { id: string }>({ rows, ...table }: Props<Row>) {
  const { page, turnTo } = usePage();
  const hasOlder = rows.length > PAGE_SIZE;
  return (
    <>
      <Table {...table} rows={rows.slice(0, PAGE_SIZE)} rowKey={({ id }) => id} />
      {(page > 1 || hasOlder) && (
        <nav className="pager row" aria-label="Paging">
          <span className="grow small muted">Page {page}</span>
          <Button small icon={ChevronLeft} aria-label="Newer" disabled={page === 1} onClick={() => turnTo(page - 1)} />
          <Button small icon={ChevronRight} aria-label="Older" disabled={!hasOlder} onClick={() => turnTo(page + 1)} />
        </nav>
      )}
    </>
  );
}
