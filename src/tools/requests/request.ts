import type { SecretMask } from '../../log/secret-mask.ts';
import type { FetchedResponse, OutgoingRequest } from '../../net/guarded-client.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import type { Json } from '../../sdk/json.ts';
import { decodeText } from '../../text/decode.ts';
import { parseJson } from '../../text/parse-json.ts';
import type { Scope } from '../../workflow/definition/expression.ts';
import type { HttpRequest } from '../../workflow/definition/schema.ts';
import { type Encoding, renderJson, renderText } from '../../workflow/definition/template.ts';
import { fillText, type Variables } from '../../yaml/references.ts';

const MAX_RESPONSE_BYTES = 1_000_000;
const SOUNDS_SECRET = /key|token|secret|pass|webhook|authorization|cookie/i;

/** A request as a workflow or an HTTP tool writes it, and the values for its templates. */
interface Draft {
  request: HttpRequest;
  scope: Scope;
  /** Sent as it is, in place of the request's own. */
  body?: Json;
}

interface Means {
  mask: SecretMask;
  /** Left out: each reference stays as it was written. */
  variables?: Variables;
  idempotencyKey: string;
  signal: AbortSignal;
}

/** Fills a request in, with each value encoded for the place where it goes. */
export async function buildRequest(draft: Draft, means: Means): Promise<OutgoingRequest> {
  return { ...(await fillIn(draft, means)), unfilled: () => fillIn(draft, { ...means, variables: undefined }) };
}

async function fillIn(
  { request, body, scope }: Draft,
  { variables, mask, idempotencyKey, signal }: Means,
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

  if (variables) maskCredentials(request, variables, mask);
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

/** Keeps variables out of whatever comes back: those in headers, and any whose name says that it is secret. */
export function maskCredentials(
  { headers, ...rest }: Record<string, unknown>,
  variables: Variables,
  mask: SecretMask,
): void {
  const references = (part: unknown = {}) => JSON.stringify(part).match(/(?<!\$)\$\{[^}]+\}/g) ?? [];
  for (const reference of [...references(headers), ...references(rest).filter((name) => SOUNDS_SECRET.test(name))]) {
    const value = fillText(reference, variables, () => undefined);
    if (value !== reference) mask.add(value);
  }
}

/** Masks what is written out under a name such as Authorization or API_KEY, with and without a scheme before it. */
export function maskByName(values: Record<string, string> | undefined, mask: SecretMask): void {
  for (const [name, value] of Object.entries(values ?? {})) {
    mask.addPasswordOf(value);
    if (SOUNDS_SECRET.test(name) && !/\$\{|\{\{/.test(value)) mask.add(value.replace(/^(?:bearer|basic|token) +/i, ''));
  }
}

function forUrl(value: string, expression: string): string {
  // These would move along the path however they were encoded.
  if (/^\.{0,2}$/.test(value)) {
    throw new SwitchboardError(
      'invalid_request',
      `${expression.trim()} is "${value}", which cannot stand in an address`,
      { hint: 'A value that may be empty belongs under "query".' },
    );
  }
  return encodeURIComponent(value.toWellFormed());
}

const forHeader = (value: string) => value.toWellFormed().replace(/[^\x20-\x7e]+/g, encodeURIComponent);

export async function readBody({ headers, body }: FetchedResponse): Promise<Json> {
  const { text } = await decodeText(body, /charset="?([\w-]+)/i.exec(headers['content-type'] ?? '')?.[1]);
  if (!text || !/\bjson\b/i.test(headers['content-type'] ?? '')) return text;
  return parseJson(text, 'The answer');
}
