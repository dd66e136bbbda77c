import { defineProvider, type ModelRequest, type SettingsOf } from 'switchboard/sdk';
import { attempt } from '../_model-api/attempt.ts';
import { embedWith } from '../_model-api/embeddings.ts';
import type { Service } from '../_model-api/errors.ts';
import { openAiClient } from '../_model-api/openai-client.ts';
import { fitRequest, streams } from '../_model-api/request.ts';
import { type Answer, toResponse } from '../_model-api/response.ts';
import { retryWithoutThinking } from '../_model-api/stale-thinking.ts';
import { readResponse, readStream } from './answer.ts';
import type manifest from './manifest.ts';
import { toParams } from './request.ts';

const service: Service = {
  name: 'OpenAI',
  hints: {
    not_found: "Check the model's id and base_url. A server with no Responses API needs the plugin openai_compatible.",
  },
};
const VALID_TOOL_ID = /^[\w-]{1,64}$/;
const STALE_REASONING = /encrypted.content|\brs_\w+/i;

export default defineProvider<SettingsOf<typeof manifest>>(({ settings, logger }) => {
  function ask(request: ModelRequest): Promise<Answer> {
    const client = openAiClient(settings, request);
    const params = toParams(request);
    const limits = { service, timeoutSeconds: settings.timeout_seconds, signal: request.signal };
    return attempt(limits, async ({ signal, follow }) => {
      if (!streams(request)) return readResponse(await client.responses.create(params, { signal }));
      return readStream(follow(await client.responses.create({ ...params, stream: true }, { signal })), request);
    });
  }

  return {
    embed: embedWith(service, settings),
    async createMessage(given) {
      const request = fitRequest(given, VALID_TOOL_ID);
      return toResponse(request, await retryWithoutThinking(request, { refusal: STALE_REASONING, logger }, ask));
    },
  };
});
