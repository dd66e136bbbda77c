import { definePlugin, HookPriority } from 'switchboard/sdk';
import { redactCards } from './cards.ts';

export default definePlugin(({ hook }) => {
  hook('before_input_storage', ({ text }) => ({ text: redactCards(text) }), { priority: HookPriority.HIGHEST });
});
