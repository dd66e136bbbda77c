import { useQuery } from '@tanstack/react-query';
import type { meAnswer } from '../../http/routes/sessions.ts';
import { toast } from '../ui/toast.tsx';
import { type Answer, ApiError, api, refusals, request } from './client.ts';
import { queryClient } from './queries.ts';

export type Admin = Answer<typeof meAnswer>;

const KEY = 'admin';

/** Nothing that one admin has read is kept for the next. */
function forgetAdmin() {
  if (!queryClient.getQueryData([KEY])) return;
  queryClient.setQueryData([KEY], null);
  queryClient.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== KEY });
}
refusals.addEventListener('unauthorized', forgetAdmin);

/** The link that `start` prints has its code in the fragment, which reaches no server's log. */
async function followSignInLink(): Promise<void> {
  const code = new URLSearchParams(location.hash.slice(1)).get('code');
  if (!code) return;
  history.replaceState(null, '', location.pathname);
  await request('/auth/session', { body: { code } }).catch((error) => toast(error.message, 'warn'));
}
const linkFollowed = followSignInLink();

async function readAdmin(): Promise<Admin | null> {
  await linkFollowed;
  return api<Admin>('/me').catch((error) => {
    if (error instanceof ApiError && error.status === 401) return null;
    throw error;
  });
}

/** Who is signed in, or null. */
export const useAdmin = () => useQuery({ queryKey: [KEY], queryFn: readAdmin });

export async function signIn(proof: { token: string }): Promise<void> {
  await request('/auth/session', { body: proof });
  await queryClient.refetchQueries({ queryKey: [KEY] });
  if (queryClient.getQueryData([KEY])) return;
  throw new Error('The token is right, but the browser kept no cookie. Allow cookies, and use server.public_url.');
}

export async function signOut(): Promise<void> {
  await request('/auth/logout', { method: 'POST' });
  forgetAdmin();
}
