import { setTimeout as sleep } from 'node:timers/promises';
import type { SecretMask } from '../../log/secret-mask.ts';
import type { FetchedResponse, HttpClient, OutgoingRequest } from '../../net/guarded-client.ts';
import { asSwitchboardError, SwitchboardError } from '../../sdk/errors.ts';
import type { Json } from '../../sdk/json.ts';
import { decodeText } from '../../text/decode.ts';
import { parseJson } from '../../text/parse-json.ts';
import { maskJson } from '../../tools/run-tool.ts';
import { fillText, type Variables } from '../../yaml/references.ts';
import { type Encoding, renderJson, renderText } from '../definition/template.ts';
import type { Outcome } from '../machine/operations.ts';
import type { Effect } from '../machine/step.ts';

const MAX_RESPONSE_BYTES = 1_000_000;
const WEBHOOK_RETRY_WAITS_MS = [1000, 4000];

type HttpEffect = Extract<Effect, { kind: 'http' }>;

interface Means {
  http: HttpClient;
  mask: SecretMask;
  variables: Variables;
  idempotencyKey: string;
  /** The request was begun before, and cut off. */
  again: boolean;
  signal: AbortSignal;
}

/** Makes a workflow's request. It throws only when the signal aborts: a failure is an outcome. */
export async function performHttp(effect: HttpEffect, means: Means): Promise<Outcome> {
  const { method, url, accept } = effect.request;
  // An output's webhook is a delivery: it is tried again, and its receiver tells copies apart by their key.
  const isDelivery = effect.body !== undefined;
  // The address as it was written: filled in, it could hold a credential.
  const asked = { method, url };
  const irreversible = method !== 'GET' && method !== 'HEAD';
  if (means.again && !isDelivery && (method === 'POST' || method === 'PATCH')) {
    return { ok: false, reason: 'The request was cut off, and its outcome is unknown', detail: asked, irreversible };
  }

  const unfilled = () => buildRequest(effect, { ...means, variables: undefined });
  for (let attempt = 0; ; attempt++) {
    const waitMs = isDelivery ? WEBHOOK_RETRY_WAITS_MS[attempt] : undefined;
    let status: number | null = null;
    try {
      const response = await means.http.request({ ...(await buildRequest(effect, means)), isDelivery, unfilled });
      status = response.status;
      if (status >= 300 && !accept.includes(status)) {
        throw new SwitchboardError('http_status', `The answer had status ${status}`, {
          retryable: status >= 500 || status === 429,
        });
      }
      const value = { status, body: isDelivery ? null : maskJson(await readBody(response), means.mask) };
      return { ok: true, value, detail: { ...asked, status }, irreversible };
    } catch (error) {
      means.signal.throwIfAborted();
      if (waitMs === undefined || !asSwitchboardError(error).retryable) {
        return { ok: false, reason: means.mask.describe(error), detail: { ...asked, status }, irreversible };
      }
      await sleep(waitMs, undefined, { signal: means.signal });
    }
  }
}

async function buildRequest(
  { request, body, scope }: HttpEffect,
  { variables, mask, idempotencyKey, signal }: Omit<Means, 'variables'> & { variables?: Variables },
): Promise<OutgoingRequest> {
  // References are filled in the author's own text alone, never in a gathered value.
  const literal = (text: string) =>
    variables
      ? fillText(text, variables, (message, hint) => {
          throw new SwitchboardError('unset', message, { hint });
        })
      : text;
  const render = async (templates: Record<string, string> = {}, value?: Encoding['value']) =>
    Promise.all(
      Object.entries(templates).map(
        async ([name, text]): Promise<[string, string]> => [name, await renderText(text, scope, { literal, value })],
      ),
    );

  for (const reference of credentialsIn(request)) if (literal(reference) !== reference) mask.add(literal(reference));
  const headers = Object.fromEntries(
    (await render(request.headers, forHeader)).map(([name, text]) => [name.toLowerCase(), text]),
  );

  const address = await renderText(request.url, scope, { literal, value: forUrl });
  const query = new URLSearchParams(await render(request.query)).toString();
  const [base = ''] = address.split('#');
  const url = query ? `${base}${base.includes('?') ? '&' : '?'}${query}` : base;

  const json = body ?? (request.json === undefined ? undefined : await renderJson(request.json, scope, { literal }));
  const content =
    json !== undefined
      ? { type: 'application/json', text: JSON.stringify(json) }
      : request.form && {
          type: 'application/x-www-form-urlencoded',
          text: new URLSearchParams(await render(request.form)).toString(),
        };

  return {
    method: request.method,
    url,
    headers: { ...(content && { 'content-type': content.type }), 'idempotency-key': idempotencyKey, ...headers },
    body: content?.text,
    timeoutMs: request.timeout,
    maxBytes: MAX_RESPONSE_BYTES,
    signal,
  };
}

/** The variables to keep out of whatever comes back: those in headers, and any whose name says that it is secret. */
function credentialsIn({ headers = {}, ...rest }: HttpEffect['request']): string[] {
  const references = (part: object) => JSON.stringify(part).match(/(?<!\$)\$\{[^}]+\}/g) ?? [];
  return [...references(headers), ...references(rest).filter((name) => /key|token|secret|pass|webhook/i.test(name))];
}

function forUrl(value: string, expression: string): string {
  // These would move along the path however they were encoded.
  if (/^\.{0,2}$/.test(value))
    throw new SwitchboardError(
      'invalid_request',
      `${expression.trim()} is "${value}", which cannot stand in an address`,
      { hint: 'A value that may be empty belongs under "query".' },
    );
  return encodeURIComponent(value.toWellFormed());
}

const forHeader = (value: string) => value.toWellFormed().replace(/[^\x20-\x7e]+/g, encodeURIComponent);

async function readBody({ headers, body }: FetchedResponse): Promise<Json> {
  const { text } = await decodeText(body);
  if (!text || !/\bjson\b/i.test(headers['content-type'] ?? '')) return text;
  return parseJson(text, 'The answer');
}
