import { randomUUID } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import { type JsonObject, type ModelRequest, type ModelResponse, SwitchboardError } from 'switchboard/sdk';
import { readAnswer } from '../_chat-completions/answer.ts';
import { chunkSchema } from '../_chat-completions/chunk.ts';
import { toParams, VALID_TOOL_ID } from '../_chat-completions/request.ts';
import { attempt, type Watch } from '../_model-api/attempt.ts';
import { ReportedError, type Service, serviceError } from '../_model-api/errors.ts';
import { fitRequest, streams } from '../_model-api/request.ts';
import { toResponse } from '../_model-api/response.ts';
import type { Answer, Question } from './frames.ts';
import type { Link } from './links.ts';

const MAX_REQUEST_BYTES = 32_000_000;
const MAX_ANSWER_LENGTH = 32_000_000;
/** A chunk that adds nothing, and says that the answer is complete. */
const ENDING = { choices: [{ message: {} }] };

export interface Limits {
  service: Service;
  timeoutSeconds: number;
}

/** Yields each chunk, and last the reply. Leaving early, for any reason, cancels the request. */
async function* exchange(
  link: Link,
  { type, options }: Omit<Question, 'requestId'>,
  { signal, follow }: Watch,
): AsyncGenerator<{ body: JsonObject; isReply: boolean }> {
  const inbox = new EventEmitter<{ answer: [Answer] }>();
  const answers: AsyncIterable<Answer[]> = on(inbox, 'answer', { signal });
  const cancel = link.ask({ type, requestId: randomUUID(), options }, (answer) => inbox.emit('answer', answer));
  let length = 0;
  try {
    for await (const [answer] of follow(answers)) {
      if (answer?.type === 'error') throw reported(answer.error);
      if (answer?.type === 'reply') return yield { body: answer.response, isReply: true };
      if (answer?.type !== 'chunk') continue;
      length += JSON.stringify(answer.chunk).length;
      if (length > MAX_ANSWER_LENGTH) {
        throw new SwitchboardError('too_large', `The chunks of one answer came to over ${MAX_ANSWER_LENGTH / 1e6} MB`);
      }
      yield { body: answer.chunk, isReply: false };
    }
  } finally {
    cancel();
  }
}

function reported({ retryAfterSeconds, ...error }: (Answer & { type: 'error' })['error']): Error {
  const headers = new Headers(typeof retryAfterSeconds === 'number' ? { 'retry-after': `${retryAfterSeconds}` } : {});
  return Object.assign(new ReportedError(error), { headers });
}

/** Asks something that a reply alone answers. */
export function askOnce(link: Link, question: Omit<Question, 'requestId'>, limits: Limits): Promise<JsonObject> {
  return attempt({ ...limits, signal: new AbortController().signal }, async (watch) => {
    for await (const { body, isReply } of exchange(link, question, watch)) if (isReply) return body;
    return undefined;
  });
}

/** One call to a model. A reply that holds a whole message takes the place of the chunks, so no text counts twice. */
export async function askModel(link: Link, given: ModelRequest, limits: Limits): Promise<ModelResponse> {
  const request = fitRequest(given, VALID_TOOL_ID);
  const options = toParams(request);
  if (Buffer.byteLength(JSON.stringify(options)) > MAX_REQUEST_BYTES) {
    throw serviceError(limits.service, 'context_overflow', `takes no request over ${MAX_REQUEST_BYTES / 1e6} MB`);
  }
  request.onRateLimits?.([]);

  const answer = await attempt({ ...limits, signal: request.signal }, async (watch) => {
    const type = streams(request) ? 'stream' : 'completion';
    const whole: object[] = [];
    let usage: unknown;
    async function* chunks() {
      for await (const { body, isReply } of exchange(link, { type, options }, watch)) {
        usage = body.usage ?? usage;
        if (isReply && chunkSchema.parse(body).choices?.[0]?.message) whole.push({ ...body, usage });
        else yield body;
      }
      yield ENDING;
    }
    const streamed = await readAnswer(chunks(), request);
    return whole.length > 0 ? readAnswer(whole, request) : streamed;
  });
  return toResponse(request, answer);
}
