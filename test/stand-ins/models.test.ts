import { expect, onTestFinished, test } from 'vitest';
import { startModels } from './models.ts';

const text = (text: string) => ({ type: 'text', text });
const user = (...content: object[]) => ({ role: 'user', content });
const assistant = (...content: object[]) => ({ role: 'assistant', content });
const call = (id: string) => ({ type: 'tool_use', id, name: 'tool', input: {} });
const result = (id: string) => ({ type: 'tool_result', tool_use_id: id, content: 'ok' });
const hi = user(text('hi'));

test.each([
  [[hi, assistant(call('a')), hi], /has no tool_result/],
  [[hi, assistant(call('a')), user(text('hi'), result('a'))], /has no tool_result/],
  [[user(result('a'))], /answers no tool_use/],
  [[hi, assistant(call('a.b')), user(result('a.b'))], /must match/],
  [[user(text(' '))], /must match/],
  [[hi, assistant(text('Hello'))], /must end with a user/],
  [[user(text('\ud83d'))], /lone surrogate/],
  [[hi, assistant({ type: 'thinking', thinking: '', signature: 'x' }, text('Hello')), hi], /signature/],
])('the model stand-in refuses the history %j', async (messages, reason) => {
  const models = await startModels();
  onTestFinished(() => models.close());
  const { base_url, api_key } = models.provider('anthropic');
  const tools = [{ name: 'tool', description: '', input_schema: { type: 'object' } }];
  const response = await fetch(`${base_url}/v1/messages`, {
    method: 'POST',
    headers: { 'x-api-key': api_key, 'anthropic-version': '2023-06-01' },
    body: JSON.stringify({ model: models.model('anthropic'), max_tokens: 10, tools, messages }),
  });
  expect(response.status).toBe(400);
  expect(models.refusals[0]?.message).toMatch(reason);
});
