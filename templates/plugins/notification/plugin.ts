import { definePlugin, type SettingsOf } from 'switchboard/sdk';
import type manifest from './manifest.ts';

export default definePlugin<SettingsOf<typeof manifest>>(({ settings, on, logger, fetch }) => {
  // A pattern such as 'workflow.*' or '*' hears more.
  on('workflow.completed', async ({ data }) => {
    const text = `${data.sender} completed ${data.workflow}`;
    logger.info(text);
    if (!settings.url) return;
    await fetch(settings.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ text }),
    });
  });
});
