import type { SecretMask } from '../../log/secret-mask.ts';
import type { HttpClient } from '../../net/guarded-client.ts';
import { loggedClient } from '../../net/logged-fetch.ts';
import { SwitchboardError } from '../../sdk/errors.ts';
import { isRecord, type Json } from '../../sdk/json.ts';
import type { Tool } from '../../sdk/tool.ts';
import { decodeText } from '../../text/decode.ts';
import { evaluate, type Scope } from '../../workflow/definition/expression.ts';
import type { HttpRequest } from '../../workflow/definition/schema.ts';
import { parseTemplate } from '../../workflow/definition/template.ts';
import type { Variables } from '../../yaml/references.ts';
import { maskJson, type ToolDescription } from '../run-tool.ts';
import { buildRequest, readBody } from './request.ts';

export interface HttpToolConfig {
  description: ToolDescription;
  /** With its references as they were written, so that a variable's value is never read as a template. */
  request: HttpRequest;
  variables: Variables;
  /** An expression over the answer's `status` and `body`. */
  result?: string;
}

/** A tool that makes one request. */
export function httpTool(
  { description, request, variables, result }: HttpToolConfig,
  { http, mask, now }: { http: HttpClient; mask: SecretMask; now(): Date },
): Tool {
  return {
    ...description,
    async run(values, { assistant, conversation, sender, idempotencyKey, signal, logApiCall }) {
      const bindings = { sender: { id: sender.id, name: sender.name ?? sender.id, channel: conversation.channel } };
      const scope = { values, bindings, now: now(), timezone: assistant.timezone };
      const draft = { request: await withoutUnset(request, scope), scope };
      const outgoing = await buildRequest(draft, { variables, mask, idempotencyKey, signal });
      const response = await loggedClient(http, logApiCall).request(outgoing);

      const { status } = response;
      if (status >= 300 && !request.accept.includes(status)) {
        const { text } = await decodeText(response.body).catch(() => ({ text: '' }));
        throw new SwitchboardError('http_status', `The answer had status ${status}${text && `: ${text}`}`);
      }
      // Masked first, since an expression could change a secret past recognition.
      const body = maskJson(await readBody(response), mask);
      if (result) return evaluate(result, { ...scope, values: { status, body } });
      return status < 300 && body !== '' ? body : { status, body };
    },
  };
}

/** An argument that the model left out is not sent. Sent as empty or null, it could erase what the service holds. */
async function withoutUnset(request: HttpRequest, scope: Scope): Promise<HttpRequest> {
  const isUnset = async (template: Json) => {
    const [only, ...more] = typeof template === 'string' ? parseTemplate(template) : [];
    return only && 'expression' in only && more.length === 0 && (await evaluate(only.expression, scope)) === undefined;
  };
  const entriesSet = async <Value extends Json>(templates: Record<string, Value>) => {
    const entries: [string, Value][] = [];
    for (const entry of Object.entries(templates)) if (!(await isUnset(entry[1]))) entries.push(entry);
    return entries;
  };
  const flat = async (templates?: Record<string, string>) =>
    templates && Object.fromEntries(await entriesSet(templates));
  const deep = async (template: Json): Promise<Json> => {
    if (Array.isArray(template)) return Promise.all(template.map(deep));
    if (!isRecord(template)) return template;
    const entries = (await entriesSet(template)).map(async ([key, item]) => [key, await deep(item)]);
    return Object.fromEntries(await Promise.all(entries));
  };
  const { query, headers, form, json } = request;
  return {
    ...request,
    query: await flat(query),
    headers: await flat(headers),
    form: await flat(form),
    json: json && (await deep(json)),
  };
}
