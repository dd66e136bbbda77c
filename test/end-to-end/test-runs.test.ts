import { expect, test, vi } from 'vitest';
import { VACATION } from '../deployment.ts';
import { gate } from '../processes.ts';
import { createScene, toolPlugin, unanswered } from '../scene.ts';

const ERRAND = `
name: Errand
states:
  Sign:
    type: approval
    approver: { channel: api, address: boss }
    text: May I?
    on_approved: Pause
    on_rejected: Done
  Pause: { type: wait, for: 2d, transitions: [{ to: Call back }] }
  Call back: { type: wait, webhook: true, save_as: receipt, transitions: [{ to: Look }] }
  Look: { type: logic, operations: { call_tool: { tool: where, save_as: place } }, transitions: [{ to: Done }] }
  Done: { type: output, text: "Done: {{ receipt.number }} in a {{ place }}" }
`;

test('a test run is answered by the workers, followed live, moved on by hand, kept out of lists and cleaned up', async () => {
  const written = gate();
  async function* chunks() {
    yield 'When do ';
    await written.opened;
    yield 'you leave?';
  }
  const deployment = await createScene({
    respond: (request) => (unanswered(request).includes('Some time off, please') ? { chunks: chunks() } : 'On it.'),
    config: { assistants: { mandy: { workflows: ['vacation', 'errand'] }, bob: { name: 'Bob' } } },
    files: {
      'workflows/vacation.yaml': VACATION,
      'workflows/errand.yaml': ERRAND,
      ...toolPlugin(`{ ...anything, name: 'where', run: (_, { conversation }) => conversation.channel }`),
    },
  });
  const env = { SWITCHBOARD_ENCRYPTION_KEY: 'a key that is long enough for this test' };
  const { api, get } = await deployment.start({ role: 'gateway', env });
  await deployment.start({ role: 'worker', env });
  const begin = (workflow: string, assistant = 'mandy') =>
    api(`/workflows/${workflow}/test-runs`, { body: { assistant } });

  const unlinked = await begin('errand', 'bob');
  expect([unlinked.status, await unlinked.text()]).toEqual([409, expect.stringContaining('Bob does not have')]);

  // The worker runs what has just been saved, though its next look at the files is not due.
  const { revision } = await get('/workflows/errand');
  await api('/workflows/errand', {
    method: 'PUT',
    body: { yaml: ERRAND.replace('Done: {{', 'Finished: {{'), revision },
  });

  const other = await (await begin('vacation')).json();
  const { id } = await (await begin('errand')).json();
  const path = `/test-runs/${id}`;
  expect(await get(path)).toMatchObject({
    status: 'new',
    states: ['Sign', 'Pause', 'Call back', 'Look', 'Done'],
    events: [],
  });
  const followed = await api(path, { headers: { accept: 'text/event-stream' } });

  const signal = async (body: object) => (await api(`${path}/signals`, { body })).status;
  const awaits = (kind: string) =>
    vi.waitFor(async () => expect(await get(path)).toMatchObject({ awaits: [kind] }), 20_000);
  await api(`${path}/messages`, { body: { text: 'Off you go' } });
  await awaits('approval');
  expect(await signal({ type: 'timer' })).toBe(409);
  expect(await get('/runs')).toEqual({ runs: [] });
  expect(await get('/conversations')).toMatchObject({ conversations: [] });
  expect(await get('/assistants/mandy/replies?conversation=boss')).toEqual({ replies: [] });

  expect(await signal({ type: 'approval', approved: true })).toBe(202);
  await awaits('wait');
  await signal({ type: 'timer' });
  await awaits('webhook');
  await signal({ type: 'webhook', payload: { number: 7 } });

  // The stream ends with the run, having sent each event once.
  const updates = [...(await followed.text()).matchAll(/^event: update\ndata: (.*)$/gm)].map(([, data]) =>
    JSON.parse(String(data)),
  );
  const stored = await get(path);
  expect({ ...updates.at(-1), events: updates.flatMap(({ events }) => events) }).toEqual(stored);
  expect(stored.messages.at(-1)).toMatchObject({ from: 'assistant', text: 'Finished: 7 in a test' });
  expect((await get(`/conversations/${id}/calls`)).operations).toMatchObject([
    { state: 'Look', name: 'where', input: {}, result: 'test', failed: false },
  ]);
  expect(await get('/workflows/errand/test-runs')).toMatchObject({
    test_runs: [{ id, status: 'completed', state: 'Done' }],
  });

  expect(await (await api('/workflows/errand/test-runs', { method: 'DELETE' })).json()).toEqual({ deleted: 1 });
  expect((await api(path)).status).toBe(404);
  expect(await deployment.sql('select from run_events')).toEqual([]);
  expect(await get('/workflows/vacation/test-runs')).toMatchObject({ test_runs: [{ id: other.id, status: 'new' }] });

  // A reply comes from the worker while it is still being written.
  const live = await api(`/test-runs/${other.id}`, { headers: { accept: 'text/event-stream' } });
  await api(`/test-runs/${other.id}/messages`, { body: { text: 'Some time off, please' } });
  let heard = '';
  for await (const text of live.body.pipeThrough(new TextDecoderStream())) {
    heard += text;
    if (/event: delta\ndata: .*When do/.test(heard)) written.open();
    if (heard.includes('When do you leave?')) break;
  }
  expect(heard).toContain('When do you leave?');
});
