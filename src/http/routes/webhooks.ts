import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import type { Intake } from '../../inbound/intake.ts';
import { isToken } from '../../net/tokens.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Json } from '../../sdk/json.ts';
import type { Database } from '../../store/database.ts';
import { runById } from '../../store/runs.ts';
import { parseJson } from '../../text/parse-json.ts';
import { webhookWaitsIn } from '../../workflow/definition/definition.ts';
import { callbackToken } from '../../workflow/runner/tokens.ts';
import type { HeldBodies } from '../held-bodies.ts';
import { leaveBodiesUnread, MAX_BODY_BYTES } from '../raw-body.ts';

export interface WebhookParts {
  db: Database;
  intake: Intake;
  callbackKey: Buffer;
}

/** Ends a run's wait. The address carries its own proof, in place of the admin token. */
export function webhookRoutes(
  app: FastifyInstance,
  { db, intake, callbackKey }: WebhookParts,
  bodies: HeldBodies,
): void {
  leaveBodiesUnread(app);

  app.post<{ Params: { id: string; token: string } }>('/webhooks/runs/:id/:token', async (request, reply) => {
    const { id, token } = request.params;
    const run = await runById(db, id);
    const target = webhookWaitsIn(run?.definition ?? []).find((name) =>
      isToken(token, callbackToken(callbackKey, id, name)),
    );
    if (!run || target === undefined) {
      throw new SwitchboardError('unauthorized', 'This is not the address of a waiting run');
    }
    if (run.state.status !== 'active') throw new SwitchboardError('conflict', 'The run has ended');

    const body = await bodies.read(request, reply, MAX_BODY_BYTES);
    const payload = readPayload(body, request.headers['content-type'] ?? '');
    await intake.signal(run, `${target}:${request.headers['idempotency-key'] ?? randomUUID()}`, {
      type: 'webhook',
      target,
      payload,
    });
    return reply.code(202).send({ status: 'accepted' });
  });
}

function readPayload(body: Buffer, contentType: string): Json {
  const text = new TextDecoder().decode(body).trim();
  if (!text) return null;
  // curl calls whatever it sends a form.
  if (!contentType.includes('json') && !/^[{[]/.test(text)) {
    return contentType.includes('x-www-form-urlencoded') ? Object.fromEntries(new URLSearchParams(text)) : text;
  }
  return parseJson(text, 'The body');
}
