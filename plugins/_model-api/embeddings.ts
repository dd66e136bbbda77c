import type { Embedder } from 'switchboard/sdk';
import { z } from 'zod';
import { attempt } from './attempt.ts';
import { ReportedError, type Service, serviceError } from './errors.ts';
import { openAiClient } from './openai-client.ts';
import type { ConnectionSettings } from './settings.ts';

const failure = z.object({ error: z.union([z.string(), z.looseObject({})]) });
const vectors = z.object({
  data: z.array(z.object({ index: z.number().nullish(), embedding: z.array(z.number()).min(1) })),
  usage: z.object({ prompt_tokens: z.number().positive() }).optional().catch(undefined),
});

/** Embeds through OpenAI's `/embeddings`, which local servers speak too. */
export function embedWith(service: Service, settings: ConnectionSettings): Embedder['embed'] {
  return async ({ model, texts, signal, onTokens }) => {
    if (texts.length === 0) return [];
    return attempt({ service, timeoutSeconds: settings.timeout_seconds, signal }, async (watch) => {
      const body = await openAiClient(settings).embeddings.create(
        // An empty text is refused. Left to itself the SDK asks for base64, and misreads a server that ignores that.
        { model, input: texts.map((text) => text || ' '), encoding_format: 'float' },
        { signal: watch.signal },
      );
      if (failure.safeParse(body).success) throw new ReportedError(body);
      const { data, usage } = vectors.parse(body);
      if (usage) onTokens?.(usage.prompt_tokens);
      if (data.length !== texts.length) {
        throw serviceError(service, 'unreachable', `sent ${data.length} vectors for ${texts.length} texts`);
      }
      return data.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0)).map(({ embedding }) => embedding);
    });
  };
}
