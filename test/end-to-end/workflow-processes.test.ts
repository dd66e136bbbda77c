import { expect, test } from 'vitest';
import { sendJson, startWeb } from '../stand-ins/web.ts';
import { rebuild } from '../workflow-machine.ts';
import { approvalOf, createWorkflowScene, repliesIn } from '../workflow-scene.ts';

test('runs that wait, or are cut off in a request, outlast kill -9 and the editing or removal of their workflows', async () => {
  let killed = false;
  const web = await startWeb((_, response) => killed && sendJson(response, {}));
  const ends = '\n  Done: { type: output, text: As first written }';
  const sending = (state: string) => `states:
  Send: { ${state}, transitions: { to: Done }, on_error: Sorry }${ends}
  Sorry: { type: output, text: Please check }`;
  const request = (method: string) =>
    sending(
      `type: logic, operations: { http_request: { method: ${method}, url: "${web.url}/${method}", timeout: 2m } }`,
    );
  const workflows = {
    sign: `states:\n  Sign: { type: approval, approver: { channel: api, address: bo }, text: OK?, on_approved: Done, on_rejected: Done }${ends}`,
    post: request('POST'),
    get: request('GET'),
    pause: `states:\n  Pause: { type: wait, for: 8s, transitions: { to: Done } }${ends}`,
  };
  const scene = await createWorkflowScene(workflows, { config: { network: { allowed_hosts: web.host } } });
  const first = await scene.startProcess();

  await first.say('start sign', { conversation: 'sign' });
  for (const conversation of ['post', 'get']) first.say(`start ${conversation}`, { conversation }).catch(() => {});
  await expect.poll(() => web.requests).toHaveLength(2);
  await first.say('start pause', { conversation: 'pause' });
  await first.kill('SIGKILL');
  killed = true;
  expect(await scene.sql(`select from runs where status = 'active'`)).toHaveLength(4);

  const edited = 'name: Edited\nstates:\n  Other: { type: output, text: As edited }';
  scene.write({ 'workflows/sign.yaml': edited, 'workflows/pause.yaml': edited });
  scene.configure({ ...scene.config, assistants: { mandy: { workflows: ['sign', 'pause'] } } });
  const second = await scene.start();
  await second.say(approvalOf((await repliesIn(second, 'bo'))[0]), { conversation: 'bo' });

  const outcomes = {
    sign: 'As first written',
    pause: 'As first written',
    get: 'As first written',
    post: 'Please check',
  };
  for (const [conversation, last] of Object.entries(outcomes)) {
    await expect.poll(async () => (await repliesIn(second, conversation)).at(-1), { timeout: 60_000 }).toBe(last);
  }
  expect((await second.say('start sign')).reply).toBe('As edited');

  const keysOf = (path: string) =>
    web.requests.filter(({ url }) => url === path).map(({ headers }) => headers['idempotency-key']);
  expect(keysOf('/POST')).toHaveLength(1);
  expect(keysOf('/GET')).toEqual([keysOf('/GET')[0], keysOf('/GET')[0]]);
  for (const { id, state } of await scene.sql('select id, state from runs')) {
    expect(rebuild((await second.get(`/runs/${id}/events`)).events)).toEqual(state);
  }
});

/** The events of a stream, as they come. */
async function* eventsOf(response: Response) {
  let unread = '';
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    const frames = (unread + text).split('\n\n');
    unread = frames.pop();
    for (const frame of frames) {
      const [, id, type, data] = /^id: (.*)\nevent: (.*)\ndata: (.*)$/.exec(frame) ?? [];
      if (data) yield { ...JSON.parse(data), id: Number(id), type };
    }
  }
}

test("one process streams the events of another's run, and resumes from Last-Event-ID", async () => {
  const ask = `fields: { size: number, name: text }
states:
  Size: { requires: size, transitions: { to: Name } }
  Name: { requires: name }`;
  const scene = await createWorkflowScene({ ask });
  const env = { SWITCHBOARD_ENCRYPTION_KEY: 'k'.repeat(32) };
  const [front] = await Promise.all([
    scene.start({ role: 'gateway', env }),
    scene.startProcess({ role: 'worker', env }),
  ]);
  const path = `/runs/${(await front.say('start ask')).workflow.run_id}/events`;
  const follow = (headers = {}) => front.api(path, { headers: { accept: 'text/event-stream', ...headers } });
  const seen = [];

  const live = await follow();
  await front.say('size=1');
  for await (const event of eventsOf(live)) {
    seen.push(event);
    if (event.type === 'data_recorded') break;
  }
  const resumed = await follow({ 'last-event-id': seen.at(-1).id });
  await front.say('name=Ada');
  for await (const event of eventsOf(resumed)) seen.push(event);

  expect(seen).toEqual((await front.get(path)).events);
  expect(seen.at(-1)).toMatchObject({ id: seen.length, type: 'run_ended', status: 'completed' });
  expect((await follow({ 'last-event-id': seen.length })).status).toBe(204);
  expect((await follow({ 'last-event-id': 'soon' })).status).toBe(400);
  expect((await front.api('/runs/nothing/events')).status).toBe(404);
  expect((await front.api(path, { headers: { authorization: '' } })).status).toBe(401);
});
