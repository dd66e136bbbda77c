import { defineProvider, type SettingsOf } from 'switchboard/sdk';
import { chatProvider } from '../_chat-completions/chat-provider.ts';
import type { Service } from '../_model-api/errors.ts';
import type manifest from './manifest.ts';

const service: Service = {
  name: 'Ollama',
  hints: {
    unreachable: "Start it with `ollama serve`, or correct the provider's base_url.",
    not_found: 'Fetch the model with `ollama pull`, and check its name against `ollama list`.',
    context_overflow:
      "Raise OLLAMA_CONTEXT_LENGTH on the server, and give the same number as the model's context_window under custom_models.",
  },
};

export default defineProvider<SettingsOf<typeof manifest>>((context) => {
  const chat = chatProvider(service, context);
  return {
    ...chat,
    // Ollama ignores `tool_choice`, so the only way to get words is to offer no tools.
    createMessage: (request) => chat.createMessage(request.toolChoice === 'none' ? { ...request, tools: [] } : request),
  };
});
