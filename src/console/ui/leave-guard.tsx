import { useEffect, useState } from 'react';
import { navigate } from 'wouter/use-browser-location';
import { Dialog, DiscardOrKeep } from './dialog.tsx';

const isAnotherPage = ({ origin, pathname }: { origin: string; pathname: string }) =>
  origin === location.origin && pathname !== location.pathname;

/** A page may have several forms with changes. Only one asks, and its answer holds for all. */
const guards = new Set<AbortController>();

/** While it is rendered, going to another page asks first: by a link, by Back or Forward, or by closing the tab. */
export function LeaveGuard({ onDiscard }: { onDiscard(): void }) {
  const [wanted, setWanted] = useState<{ go(): void }>();
  useEffect(() => {
    const listening = new AbortController();
    const { signal } = listening;
    guards.add(listening);
    signal.addEventListener('abort', () => guards.delete(listening));
    const holdBack = (event: Event, go: () => void) => {
      event.preventDefault();
      event.stopImmediatePropagation();
      setWanted({
        go() {
          for (const guard of guards) guard.abort();
          go();
        },
      });
    };
    const onClick = (event: MouseEvent) => {
      const link = event.target instanceof Element ? event.target.closest('a') : null;
      const staysOpen = event.ctrlKey || event.metaKey || event.shiftKey || link?.target;
      if (link && !staysOpen && isAnotherPage(link)) holdBack(event, () => navigate(link.pathname + link.search));
    };
    const onNavigate = (event: NavigateEvent) => {
      const { key, url } = event.destination;
      const canAsk = event.navigationType === 'traverse' && event.cancelable;
      if (canAsk && isAnotherPage(new URL(url))) holdBack(event, () => navigation.traverseTo(key));
    };
    addEventListener('click', onClick, { capture: true, signal });
    addEventListener('beforeunload', (event) => event.preventDefault(), { signal });
    // Not every browser has the Navigation API.
    if (typeof navigation !== 'undefined') navigation.addEventListener('navigate', onNavigate, { signal });
    return () => listening.abort();
  }, []);

  if (!wanted) return null;
  const stay = () => setWanted(undefined);
  const leave = () => {
    onDiscard();
    wanted.go();
  };
  return (
    <Dialog title="Leave without saving?" onClose={stay} footer={<DiscardOrKeep onDiscard={leave} onKeep={stay} />}>
      <p>This page has changes that are not saved.</p>
    </Dialog>
  );
}
