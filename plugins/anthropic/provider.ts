import { defineProvider, type Message, type ModelRequest, type SettingsOf } from 'switchboard/sdk';
import { attempt } from '../_model-api/attempt.ts';
import { type Service, serviceError } from '../_model-api/errors.ts';
import { fitRequest, streams } from '../_model-api/request.ts';
import { toResponse } from '../_model-api/response.ts';
import { retryWithoutThinking } from '../_model-api/stale-thinking.ts';
import { joined, type Part, readMessage, readStream } from './answer.ts';
import { anthropicClient } from './client.ts';
import type manifest from './manifest.ts';
import { toParams } from './request.ts';

const service: Service = { name: 'Anthropic' };
const VALID_TOOL_ID = /^[\w-]+$/;
const STALE_THINKING = /bound to a different conversation|invalid .?(signature|data).? in .?(redacted_)?thinking/i;
const MAX_PAUSES = 4;

export default defineProvider<SettingsOf<typeof manifest>>(({ settings, logger }) => {
  function ask(request: ModelRequest): Promise<Part> {
    const client = anthropicClient(settings, request);
    const params = toParams(request);
    const limits = { service, timeoutSeconds: settings.timeout_seconds, signal: request.signal };
    return attempt(limits, async ({ signal, follow }) => {
      if (!streams(request)) return readMessage(await client.messages.create(params, { signal }));
      return readStream(follow(await client.messages.create({ ...params, stream: true }, { signal })), request);
    });
  }

  /** A paused answer goes on when it is sent back as the last message. */
  async function askToTheEnd(request: ModelRequest): Promise<Part> {
    let answer = await ask(request);
    for (let pauses = 1; answer.paused; pauses++) {
      if (pauses > MAX_PAUSES) throw serviceError(service, 'unavailable', `paused one answer ${pauses} times`);
      const { rawContent: content, toolCalls } = toResponse(request, answer);
      if (toolCalls.length > 0) break;
      const soFar: Message[] = content.length > 0 ? [{ role: 'assistant', content }] : [];
      answer = joined(answer, await ask({ ...request, messages: [...request.messages, ...soFar] }));
    }
    return answer;
  }

  return {
    async createMessage(given) {
      const request = fitRequest(given, VALID_TOOL_ID);
      return toResponse(request, await retryWithoutThinking(request, { refusal: STALE_THINKING, logger }, askToTheEnd));
    },
  };
});
