import { defineProvider, type SettingsOf } from 'switchboard/sdk';
import { chatProvider } from '../_chat-completions/chat-provider.ts';
import type manifest from './manifest.ts';

export default defineProvider<SettingsOf<typeof manifest>>((context) => {
  const name = `The model server at ${new URL(context.settings.base_url).host}`;
  return chatProvider({ name }, context);
});
