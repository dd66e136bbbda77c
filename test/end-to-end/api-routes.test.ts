import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { createDeployment } from '../deployment.ts';
import { departure, registeredRoutes } from '../watched-routes.ts';

/** Open to anyone, or guarded by a proof of their own, which their own tests try. */
const PUBLIC = [
  '/healthz',
  '/readyz',
  '/*',
  '/assets/:name',
  '/auth/methods',
  '/auth/session',
  '/auth/:method/login',
  '/auth/:method/callback',
  '/webhooks/channels/*',
  '/webhooks/plugins/*',
];

const start = async () => (await createDeployment({ assistants: { mandy: {} } })).start();

test('every route refuses an anonymous caller, but for a few public ones', async () => {
  const { url } = await start();
  const guarded = registeredRoutes.filter(({ url, method }) => !PUBLIC.includes(url) && method !== 'TRACE');
  const admitted = [];
  for (const route of guarded) {
    const { status } = await fetch(url + route.url.replace(/:\w+|\*/g, 'mandy'), {
      method: route.method,
      redirect: 'manual',
    });
    if (status !== 401) admitted.push(`${route.method} ${route.url}: ${status}`);
  }
  expect(admitted).toEqual([]);
  expect(guarded).toContainEqual({ method: 'POST', url: '/api/v1/assistants/:id/messages' });
  expect(registeredRoutes.map((route) => route.url)).toEqual(expect.arrayContaining(PUBLIC));
});

test('the OpenAPI document is valid and describes every route of the API', async () => {
  const { get, api } = await start();
  const document = await get('/openapi.json');
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(() => validator.resolveRefs()).not.toThrow();

  // What lies under /plugins/ is each plugin's own.
  const ours = registeredRoutes.filter(
    ({ method, url }) => url.startsWith('/api/v1/') && url !== '/api/v1/plugins/*' && method !== 'HEAD',
  );
  for (const { method, url } of ours) {
    const operation = document.paths[url.replace(/:(\w+)/g, '{$1}')]?.[method.toLowerCase()];
    expect(operation, `${method} ${url}`).toBeDefined();
    const inPath = operation.parameters.filter((each) => each.in === 'path').map(({ name }) => `:${name}`);
    expect(inPath.sort(), `The params of ${url}`).toEqual((url.match(/:\w+/g) ?? []).sort());
  }

  const { requestBody, responses } = document.paths['/api/v1/assistants/{id}/messages'].post;
  expect(requestBody.content['application/json'].schema.required).toEqual(['text']);
  expect(Object.keys(responses)).toEqual(['200', '202', 'default']);
  expect(Object.keys(responses[200].content)).toEqual(['application/json', 'text/event-stream']);

  const empty = { method: 'POST', headers: { 'content-type': 'application/json' } };
  expect((await (await api('/providers/nobody/logout', empty)).json()).error.message).toMatch(/no provider "nobody"/);
  expect((await api('/assistants/mandy/messages', empty)).status).toBe(400);
});

test('in tests, an answer that its route does not describe is noticed', () => {
  const route = { summary: 'Count', response: z.object({ count: z.number() }) };
  expect(departure(route, 200, { count: 1 })).toBeUndefined();
  expect(departure(route, 200, { count: '1' })).toMatch(/expected number/);
  expect(departure(route, 200, { count: 1, more: 2 })).toMatch(/not described/);
  expect(departure(route, 201, { count: 1 })).toMatch(/201/);
});
