import { expect, test } from 'vitest';
import { approvalOf, createWorkflowScene } from '../workflow-scene.ts';

const signedBy = (address: string, timeout = '1h') => `fields: { what: text }
states:
  Ask: { requires: what, transitions: { to: Sign } }
  Sign:
    type: approval
    approver: { channel: slack, address: ${address} }
    text: "{{ $sender.id }} wants {{ what }}"
    save_as: verdict
    on_approved: Told
    on_rejected: Told
    timeout: { after: ${timeout}, to: Late }
    on_error: Sorry
  Told: { type: output, text: "{{ verdict.approved }} from {{ verdict.by }}: {{ verdict.comment }}" }
  Late: { type: output, text: Nobody answered }
  Sorry: { type: output, text: Sorry }`;

async function startOnSlack(workflows: Record<string, string>) {
  const { slack, start, sql } = await createWorkflowScene(workflows, { slack: 'socket' });
  const gateway = await start();
  const toldTo = (user: string) =>
    slack.messages.filter(({ channel }) => channel === `D${user.slice(1)}`).map(({ text }) => text);
  /** Sends a direct message, and gives the answer. */
  async function dm(user: string, text: string) {
    await slack.deliver(slack.dm(text, { user }));
    const unfinished = `select from inbox where status != 'done' union all select from outbox where status != 'sent'`;
    await expect.poll(() => sql(unfinished)).toEqual([]);
    return toldTo(user).at(-1);
  }
  return { gateway, toldTo, dm };
}

test('only the named person decides, once, and their other talk is left alone', async () => {
  const survey = 'fields: { size: number }\nstates:\n  Size: { requires: size }';
  const { gateway, toldTo, dm } = await startOnSlack({ buy: signedBy('U0BOB'), survey });
  await dm('U0BOB', 'start survey');
  await dm('U0ALICE', 'start buy what=*cake*');
  await expect.poll(() => toldTo('U0BOB')).toHaveLength(2);
  const request = toldTo('U0BOB')[1];
  expect(request).toMatch(/^U0ALICE wants .*cake/);
  const approval = approvalOf(request);

  expect(await dm('U0ALICE', approval)).toMatch(/^No request with that code/);
  expect(await gateway.say(approval, { sender: 'U0BOB' })).toMatchObject({
    reply: expect.stringMatching(/^No request/),
  });
  for (const text of ['no', 'Decline my other meetings']) expect(await dm('U0BOB', text)).toBe('Size is active.');
  expect((await gateway.get('/runs?workflow=buy')).runs).toMatchObject([{ state: 'Sign', status: 'active' }]);

  expect(await dm('U0BOB', `${approval} enjoy`)).toBe('Thank you. The buy request is approved.');
  await expect.poll(() => toldTo('U0ALICE').at(-1)).toBe('true from U0BOB: enjoy');
  expect(await dm('U0BOB', approval.replace('approve', 'reject'))).toMatch(/^No request with that code/);
});

test('one word answers a request that was just put; one that timed out or was cancelled cannot be decided', async () => {
  const { toldTo, dm } = await startOnSlack({
    buy: signedBy('U0BOB'),
    hurry: signedBy('U0BOB', '0.3s'),
    crowd: signedBy('C0GENERAL'),
  });
  const requestFor = async (what: string) => {
    await expect.poll(() => toldTo('U0BOB').at(-1)).toContain(what);
    return approvalOf(toldTo('U0BOB').at(-1));
  };

  await dm('U0ALICE', 'start buy what=cake');
  await requestFor('cake');
  await dm('U0BOB', 'Reject.');
  await expect.poll(() => toldTo('U0ALICE').at(-1)).toBe('false from U0BOB:');

  await dm('U0ALICE', 'start hurry what=tea');
  await expect.poll(() => toldTo('U0ALICE').at(-1)).toBe('Nobody answered');
  expect(await dm('U0BOB', await requestFor('tea'))).toMatch(/^No request with that code/);

  await dm('U0ALICE', 'start buy what=jam');
  await dm('U0ALICE', 'cancel');
  expect(await dm('U0BOB', await requestFor('jam'))).toMatch(/^No request with that code/);

  await dm('U0ALICE', 'start crowd what=pie');
  await expect.poll(() => toldTo('U0ALICE').at(-1)).toBe('Sorry');
});
