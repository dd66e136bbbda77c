import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { ProviderAccounts } from '../models/sign-in.ts';
import { parseRequest } from './errors.ts';

const pasteBody = z.strictObject({ url: z.string() });

type OfProvider = { Params: { id: string } };

export interface ProviderParts {
  accounts: ProviderAccounts;
}

export function providerRoutes(api: FastifyInstance, { accounts }: ProviderParts): void {
  api.get('/providers', async () => ({ providers: await accounts.list() }));
  api.get<OfProvider>('/providers/:id', ({ params }) => accounts.status(params.id));
  api.post<OfProvider>('/providers/:id/login', ({ params }) => accounts.begin(params.id));
  api.post<OfProvider>('/providers/:id/login/complete', async ({ params, body }) =>
    accounts.complete(params.id, parseRequest(pasteBody, body).url),
  );
  api.post<OfProvider>('/providers/:id/logout', ({ params }) => accounts.logout(params.id));
}
