import type { ModelRequest } from 'switchboard/sdk';
import { withToolsAsText, withValidToolCalls } from './history.ts';

/** The request, cut down to what its model and its API accept. */
export function fitRequest(request: ModelRequest, validToolId: RegExp): ModelRequest {
  const { capabilities, contextWindow, maxOutputTokens = Math.ceil(contextWindow / 4) } = request.model;
  const tools = capabilities?.tools === false ? [] : request.tools;
  return {
    ...request,
    maxTokens: Math.min(request.maxTokens, maxOutputTokens),
    tools: tools.map((tool) => {
      const { properties = {} } = tool.input_schema;
      return { ...tool, input_schema: { ...tool.input_schema, properties } };
    }),
    messages: tools.length > 0 ? withValidToolCalls(request.messages, validToolId) : withToolsAsText(request.messages),
  };
}

export function streams({ model }: ModelRequest): boolean {
  return model.capabilities?.streaming !== false;
}

export function caches({ model }: ModelRequest): boolean {
  return model.capabilities?.caching !== false;
}

/** The thinking budget as a level of effort, for a model that is asked that way. Undefined leaves the model's default. */
export function effort({ model, thinkingBudget }: ModelRequest): 'low' | 'medium' | 'high' | undefined {
  if (model.capabilities?.thinking !== 'effort' || thinkingBudget === undefined) return undefined;
  if (thinkingBudget < 4096) return 'low';
  return thinkingBudget < 16_384 ? 'medium' : 'high';
}
