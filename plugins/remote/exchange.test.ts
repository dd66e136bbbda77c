import type { ModelRequest } from 'switchboard/sdk';
import { expect, test } from 'vitest';
import { askModel, type Limits } from './exchange.ts';
import type { Link } from './links.ts';

test('a request that is too large for a frame is an overflow, so that its prompt is shortened', async () => {
  const request = {
    model: { id: 'vast', contextWindow: 1e9 },
    system: '',
    messages: [{ role: 'user', content: [{ type: 'text', text: 'x'.repeat(32_000_001) }] }],
    tools: [],
    maxTokens: 10,
  } as ModelRequest;
  const asking = askModel({} as Link, request, { service: { name: 'Mine' } } as Limits);
  await expect(asking).rejects.toMatchObject({ code: 'context_overflow', message: expect.stringContaining('32 MB') });
});
