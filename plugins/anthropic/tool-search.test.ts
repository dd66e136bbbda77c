import { expect, test } from 'vitest';
import { connectProvider, person, step, weather } from '../../test/connect-provider.ts';

const tools = ['weather', 'tides'].map((name) => ({ ...weather, name, rarely_used: true }));
const found = { toolSearch: { query: 'sea', finds: ['tides'] }, toolCalls: [{ name: 'tides', input: {} }] };

test.each([true, false])(
  'with streaming %s, one tool stays loaded, and a search goes back whole or not at all',
  async (streaming) => {
    const { models, reply, ask } = await connectProvider('anthropic');
    const model = { id: 'claude-haiku-4-5', capabilities: { streaming, thinking: 'budget' as const } };
    const request = { tools, enableToolSearch: true, model };
    reply(found, 'High at six.');
    const { rawContent } = await ask(request);
    const messages = [person('hi'), ...step({ rawContent })];
    await ask({ ...request, messages, thinkingBudget: 2048 });
    await ask({ ...request, messages: [person('hi'), ...step({ rawContent: rawContent.slice(1) })] });
    await ask({ ...request, messages, enableToolSearch: false });
    expect([models.requests.map(({ unloaded }) => unloaded), models.refusals]).toEqual([
      [['tides'], [], ['tides'], []],
      [],
    ]);
  },
);
