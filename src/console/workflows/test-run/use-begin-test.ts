import { useLocation } from 'wouter';
import { api, path } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';

/** Begins a test run, and opens its page. */
export function useBeginTest() {
  const [, navigate] = useLocation();
  return useAction(async ({ workflow, assistant }: { workflow: string; assistant: string }) => {
    const { id } = await api<{ id: string }>(path`/workflows/${workflow}/test-runs`, { body: { assistant } });
    navigate(path`/workflows/${workflow}/test-runs/${id}`);
  });
}
