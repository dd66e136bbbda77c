import { type Logger, type ModelRequest, SwitchboardError } from 'switchboard/sdk';
import { hasBlock, isThinking, withoutThinking } from './history.ts';

/** A vendor refuses thinking that it can no longer verify, with a message like `refusal`. The turn can do without it. */
export async function retryWithoutThinking<Answer>(
  request: ModelRequest,
  { refusal, logger }: { refusal: RegExp; logger: Logger },
  ask: (request: ModelRequest) => Promise<Answer>,
): Promise<Answer> {
  try {
    return await ask(request);
  } catch (error) {
    const isStale = error instanceof SwitchboardError && !error.retryable && refusal.test(error.message);
    if (!isStale || !hasBlock(request.messages, isThinking)) throw error;
    logger.warn({ model: request.model.id }, 'Earlier thinking was refused, so the request goes again without it');
    return ask({ ...request, messages: withoutThinking(request.messages) });
  }
}
