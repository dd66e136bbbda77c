import { type ModelRequest, type PluginContext, type Provider, SwitchboardError } from 'switchboard/sdk';
import { attempt } from '../_model-api/attempt.ts';
import { embedWith } from '../_model-api/embeddings.ts';
import type { Service } from '../_model-api/errors.ts';
import { hasBlock, withoutImages } from '../_model-api/history.ts';
import { openAiClient } from '../_model-api/openai-client.ts';
import { fitRequest, streams } from '../_model-api/request.ts';
import { type Answer, toResponse } from '../_model-api/response.ts';
import type { ConnectionSettings } from '../_model-api/settings.ts';
import { readAnswer } from './answer.ts';
import { toParams, VALID_TOOL_ID } from './request.ts';

const NO_VISION = /\bimage|\bvision|multi-?modal/i;

/** An address with no path means the usual one. */
function withApiPath(baseUrl: string): string {
  return new URL(baseUrl).pathname === '/' ? new URL('/v1', baseUrl).href : baseUrl;
}

export function chatProvider(service: Service, { settings, logger }: PluginContext<ConnectionSettings>): Provider {
  const connection = { ...settings, base_url: withApiPath(settings.base_url) };

  function ask(request: ModelRequest): Promise<Answer> {
    const { completions } = openAiClient(connection, request).chat;
    const params = toParams(request);
    const limits = { service, timeoutSeconds: settings.timeout_seconds, signal: request.signal };
    return attempt(limits, async ({ signal, follow }) => {
      if (!streams(request)) return readAnswer([await completions.create(params, { signal })], request);
      const { data, response } = await completions
        .create({ ...params, stream: true, stream_options: { include_usage: true } }, { signal })
        .withResponse();
      // Asked for a stream, a server may still send a whole completion, or an error with a status of 200.
      const isWhole = response.headers.get('content-type')?.includes('application/json');
      return readAnswer(isWhole ? [await response.json()] : follow(data), request);
    });
  }

  /** These servers take any model name, so a model may turn out to be blind. One image must not end a conversation. */
  async function askEvenIfBlind(request: ModelRequest): Promise<Answer> {
    try {
      return await ask(request);
    } catch (error) {
      const refusesImages =
        error instanceof SwitchboardError &&
        ['invalid_request', 'unavailable', 'not_found'].includes(error.code) &&
        NO_VISION.test(error.message.replace(request.model.id, ''));
      if (!refusesImages || !hasBlock(request.messages, (block) => block.type === 'image')) throw error;
      logger.warn(
        { model: request.model.id },
        'An image was refused and is left out. If the model has no vision, say so under custom_models',
      );
      return ask({ ...request, messages: withoutImages(request.messages) });
    }
  }

  return {
    embed: embedWith(service, connection),
    async createMessage(given) {
      const request = fitRequest(given, VALID_TOOL_ID);
      return toResponse(request, await askEvenIfBlind(request));
    },
  };
}
