import { useEffect, useState } from 'react';
import { useLocation } from 'wouter';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';

/** While it is rendered, a link to another page asks first, and so does closing the tab. */
export function LeaveGuard({ onDiscard }: { onDiscard(): void }) {
  const [, navigate] = useLocation();
  const [wanted, setWanted] = useState<string>();
  useEffect(() => {
    const listening = new AbortController();
    const { signal } = listening;
    const holdBack = (event: MouseEvent) => {
      const link = event.target instanceof Element ? event.target.closest('a') : null;
      const staysOpen = event.ctrlKey || event.metaKey || event.shiftKey || link?.target;
      if (!link || staysOpen || link.origin !== location.origin || link.pathname === location.pathname) return;
      event.preventDefault();
      event.stopPropagation();
      setWanted(link.pathname + link.search);
    };
    addEventListener('click', holdBack, { capture: true, signal });
    addEventListener('beforeunload', (event) => event.preventDefault(), { signal });
    return () => listening.abort();
  }, []);

  if (wanted === undefined) return null;
  const stay = () => setWanted(undefined);
  const leave = () => {
    onDiscard();
    navigate(wanted);
  };
  const buttons = (
    <>
      <Button variant="danger" onClick={leave}>
        Discard changes
      </Button>
      <Button variant="primary" onClick={stay}>
        Keep editing
      </Button>
    </>
  );
  return (
    <Dialog title="Leave without saving?" onClose={stay} footer={buttons}>
      <p>This workflow has changes that are not saved.</p>
    </Dialog>
  );
}
