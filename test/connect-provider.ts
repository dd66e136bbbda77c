import type { Message, ModelInfo, ModelRequest, ModelResponse, ToolSchema } from 'switchboard/sdk';
import { memoryStorage } from 'switchboard/testing';
import { onTestFinished } from 'vitest';
import anthropic from '../plugins/anthropic/provider.ts';
import ollama from '../plugins/ollama/provider.ts';
import openai from '../plugins/openai/provider.ts';
import openai_compatible from '../plugins/openai_compatible/provider.ts';
import { inertContext } from '../src/sdk/inert-context.ts';
import { type ModelPlugin, type Reply, startModels } from './stand-ins/models.ts';

const PLUGINS = { anthropic, openai, ollama, openai_compatible };
const quiet = () => {};
const logger = { debug: quiet, info: quiet, warn: quiet, error: quiet };

export const weather: ToolSchema = {
  name: 'weather',
  description: 'The weather in a city',
  input_schema: { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] },
};
export const weatherCall = { name: 'weather', input: { city: 'Oslo' } };

export const person = (text: string): Message => ({ role: 'user', content: [{ type: 'text', text }] });

export const picture: Message = {
  role: 'user',
  content: [
    { type: 'text', text: 'What is this?' },
    { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'aGVsbG8=' } },
  ],
};

/** The two messages that a step with tool calls adds to a history. */
export function step({ rawContent }: Pick<ModelResponse, 'rawContent'>): Message[] {
  const calls = rawContent.filter((block) => block.type === 'tool_use');
  return [
    { role: 'assistant', content: rawContent },
    { role: 'user', content: calls.map(({ id }) => ({ type: 'tool_result', tool_use_id: id, content: 'Rain' })) },
  ];
}

type Overrides = Partial<Omit<ModelRequest, 'model'>> & { model?: Partial<ModelInfo> };

/** A provider plugin, connected to a stand-in that lasts as long as the test. */
export async function connectProvider(
  plugin: ModelPlugin,
  settings: { base_url?: string; api_key?: string; timeout_seconds?: number } = {},
) {
  const models = await startModels();
  onTestFinished(() => models.close());
  const { base_url = models.provider(plugin).base_url } = settings;
  const provider = PLUGINS[plugin]({
    ...inertContext(logger),
    settings: { ...models.provider(plugin), timeout_seconds: 60, ...settings, base_url },
    storage: memoryStorage(),
  });
  const id = models.model(plugin);
  const model: ModelInfo = { id, name: id, contextWindow: 200_000, capabilities: { thinking: 'effort' } };

  return {
    models,
    /** The stand-in gives these replies in order, and then the last one for good. */
    reply(...replies: (string | Reply)[]) {
      models.respond = () => (replies.length > 1 ? replies.shift() : replies[0]) ?? '';
    },
    ask: (overrides: Overrides = {}) =>
      provider.createMessage({
        system: 'Be brief.',
        messages: [person('hi')],
        tools: [],
        maxTokens: 16_000,
        purpose: 'turn',
        signal: new AbortController().signal,
        ...overrides,
        model: { ...model, ...overrides.model },
      }),
    embed: async (texts: string[]) =>
      provider.embed?.({ model: 'embedder', texts, purpose: 'document', signal: new AbortController().signal }),
    lastBody: () => models.requests.at(-1)?.body,
  };
}
