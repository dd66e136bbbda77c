import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { ProviderAccounts } from '../../models/accounts.ts';
import { endpoint } from '../endpoint.ts';
import { byId, timestamp } from '../shapes.ts';

export const providerAnswer = z.object({
  id: z.string(),
  plugin: z.string(),
  has_api_key: z.boolean(),
  signed_in: z.boolean().nullable().describe('Null: it has no sign-in'),
  account: z.string().nullable(),
  expires_at: timestamp.nullable(),
  detail: z.string().nullable(),
});
export const providersAnswer = z.object({ providers: z.array(providerAnswer) });
export const loginAnswer = z.object({
  url: z.string().nullable().describe('The page on which to consent. Null: asking was enough'),
  expires_at: timestamp.nullable(),
  paste: z.boolean().describe('Whether the address that the browser ends on is to be pasted back'),
});

export interface ProviderParts {
  accounts: ProviderAccounts;
}

export function providerRoutes(api: FastifyInstance, { accounts }: ProviderParts): void {
  const ofOne = { params: byId, response: providerAnswer };

  endpoint(api, 'GET /providers', { summary: 'List the providers', response: providersAnswer }, async () => ({
    providers: await accounts.list(),
  }));

  endpoint(api, 'GET /providers/:id', { summary: 'Show a provider', ...ofOne }, ({ params }) =>
    accounts.status(params.id),
  );

  endpoint(
    api,
    'POST /providers/:id/login',
    { summary: 'Begin signing in to a provider', params: byId, response: loginAnswer },
    ({ params }) => accounts.begin(params.id),
  );

  endpoint(
    api,
    'POST /providers/:id/login/complete',
    { summary: 'Finish signing in, with the pasted address', ...ofOne, body: z.strictObject({ url: z.string() }) },
    ({ params, body }) => accounts.complete(params.id, body.url),
  );

  endpoint(api, 'POST /providers/:id/logout', { summary: 'Sign out of a provider', ...ofOne }, ({ params }) =>
    accounts.logout(params.id),
  );
}
