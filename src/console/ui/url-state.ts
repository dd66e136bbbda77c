import { useSearchParams } from 'wouter';

/** A filter or a tab that lives in the address, so that it can be linked to and gone back to. Changing one turns to the first page. */
export function useUrlState(name: string, fallback = ''): [string, (value: string) => void] {
  const [params, setParams] = useSearchParams();
  function set(value: string) {
    const next = new URLSearchParams(location.search);
    next.delete('page');
    if (value === fallback) next.delete(name);
    else next.set(name, value);
    setParams(next, { replace: true });
  }
  return [params.get(name) ?? fallback, set];
}
