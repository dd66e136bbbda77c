import { defineProvider, modelResponse, readPersonText } from 'switchboard/sdk';

export default defineProvider(() => ({
  // Call your model here, with `system`, `messages` and `tools`. If it fails, throw a SwitchboardError.
  async createMessage({ model, messages, onText }) {
    const text = `You said: ${messages.slice(-1).flatMap(readPersonText).join(' ')}`;
    onText?.(text);
    return modelResponse([{ type: 'text', text }], { model: model.id, usage: { inputTokens: 0, outputTokens: 0 } });
  },
}));
