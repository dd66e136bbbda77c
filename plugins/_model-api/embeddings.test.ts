import { expect, test } from 'vitest';
import { connectProvider } from '../../test/connect-provider.ts';

test.each(['openai', 'ollama', 'openai_compatible'] as const)(
  '%s gives a vector for each text, in order, and classifies its failures',
  async (plugin) => {
    const { models, embed } = await connectProvider(plugin);
    models.embed = (texts) => texts.map((text) => [text.length, 0.5]);
    expect(await embed(['four', '', 'ab'])).toEqual([
      [4, 0.5],
      [1, 0.5],
      [2, 0.5],
    ]);
    expect([await embed([]), models.embedded]).toEqual([[], [{ model: 'embedder', texts: ['four', ' ', 'ab'] }]]);

    models.embed = () => [[1]];
    await expect(embed(['a', 'b'])).rejects.toThrow('sent 1 vectors for 2 texts');
    models.embed = () => Promise.reject(new Error('down'));
    await expect(embed(['a'])).rejects.toMatchObject({ code: 'unavailable', retryable: true });
    const stranger = await connectProvider(plugin, { api_key: 'wrong' });
    await expect(stranger.embed(['a'])).rejects.toMatchObject({ code: 'unauthorized', retryable: false });
  },
);
