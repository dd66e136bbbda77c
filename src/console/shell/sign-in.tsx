import { useMutation, useQuery } from '@tanstack/react-query';
import { type SubmitEvent, useState } from 'react';
import type { waysAnswer } from '../../http/routes/sessions.ts';
import { BASE_PATH } from '../api/base-path.ts';
import { type Answer, request } from '../api/client.ts';
import { signIn } from '../api/session.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/card.tsx';
import { TextField } from '../ui/fields.tsx';
import { Notice } from '../ui/notice.tsx';
import logo from './logo.svg';

const readWays = async (): Promise<Answer<typeof waysAnswer>> => (await request('/auth/methods')).json();

export function SignIn() {
  const ways = useQuery({ queryKey: ['ways'], queryFn: readWays, staleTime: Number.POSITIVE_INFINITY }).data;
  const [token, setToken] = useState('');
  const attempt = useMutation({ mutationFn: signIn });

  function submit(event: SubmitEvent) {
    event.preventDefault();
    attempt.mutate({ token: token.trim() });
  }

  return (
    <main className="sign-in stack">
      <header className="stack">
        <img src={logo} alt="" width={40} height={40} />
        <h1>Sign in to Switchboard</h1>
      </header>
      {ways?.refusal && <Notice tone="bad">{ways.refusal}</Notice>}
      <Card>
        <form className="stack" onSubmit={submit}>
          <TextField
            label="Admin token"
            type="password"
            autoComplete="current-password"
            autoFocus
            required
            value={token}
            onChange={(event) => setToken(event.target.value)}
            error={attempt.error?.message}
            hint="It is server.admin_token, or else in the file admin-token in the data folder."
          />
          <Button type="submit" variant="primary" busy={attempt.isPending}>
            Sign in
          </Button>
          {ways?.methods.map((method) => (
            <a key={method} className="button" href={`${BASE_PATH}/auth/${method}/login`}>
              Sign in with {method}
            </a>
          ))}
        </form>
      </Card>
    </main>
  );
}
