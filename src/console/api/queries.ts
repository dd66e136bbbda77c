import { keepPreviousData, QueryClient, useMutation, useQuery } from '@tanstack/react-query';
import { toast } from '../ui/toast.tsx';
import { ApiError, api } from './client.ts';

const QUEUED_MS = 500;

const isPassing = (error: Error) => error instanceof ApiError && (error.status === 0 || error.status >= 500);

export const queryClient = new QueryClient({
  defaultOptions: {
    // The gateway is often on this machine, and so in reach when the browser thinks itself offline.
    queries: { networkMode: 'always', retry: (failures, error) => failures < 2 && isPassing(error) },
    mutations: { networkMode: 'always' },
  },
});

interface ReadOptions {
  /** Reads it again this often, while the tab is in view. */
  refreshMs?: number;
  enabled?: boolean;
  /** While a new route loads, goes on showing the last one's data: for filters and paging. */
  keepPrevious?: boolean;
}

/** Reads a route under /api/v1. The query's key is `[route]`. */
export function useApi<Result>(route: string, { refreshMs, enabled, keepPrevious }: ReadOptions = {}) {
  return useQuery<Result>({
    queryKey: [route],
    queryFn: ({ signal }) => api<Result>(route, { signal }),
    refetchInterval: refreshMs,
    enabled,
    placeholderData: keepPrevious ? keepPreviousData : undefined,
  });
}

interface ActionOptions {
  /** Said in a toast when it has worked. */
  done?: string;
  /** The caller shows `error` itself, so there is no toast for it. */
  showsError?: boolean;
  /** The gateway does it a moment after it has answered, so the screen is read again then too. */
  queued?: boolean;
}

/** Something that changes the gateway's state. Afterwards, all that is on screen is read again. */
export function useAction<Input = void, Result = unknown>(
  act: (input: Input) => Promise<Result>,
  { done, showsError, queued }: ActionOptions = {},
) {
  return useMutation({
    mutationFn: act,
    onSuccess() {
      if (done) toast(done);
      if (queued) setTimeout(() => queryClient.invalidateQueries(), QUEUED_MS);
    },
    onError: (error) => showsError || toast(error.message, 'bad'),
    onSettled: () => queryClient.invalidateQueries(),
  });
}

export interface Query<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch(): unknown;
}

/** Several queries as one, for `<Loaded>`. */
export function together<All extends unknown[]>(...queries: { [Index in keyof All]: Query<All[Index]> }): Query<All>;
export function together(...queries: Query<unknown>[]): Query<unknown[]> {
  return {
    data: queries.every(({ data }) => data !== undefined) ? queries.map(({ data }) => data) : undefined,
    error: queries.find(({ error }) => error)?.error ?? null,
    refetch: () => queries.map((query) => query.refetch()),
  };
}
