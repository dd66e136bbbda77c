import fc from 'fast-check';
import { expect, test } from 'vitest';
import { wellFormed } from './well-formed.ts';

const id = fc.constantFrom('a', 'b', 'c', '');
const text = fc.record({ type: fc.constant('text'), text: fc.constantFrom('', ' \n', 'hello') });
const result = fc.record({ type: fc.constant('tool_result'), tool_use_id: id, content: fc.constantFrom('', 'ok') });
const call = fc.record({
  type: fc.constant('tool_use'),
  id,
  name: fc.constantFrom('look', 'not valid!', ''),
  input: fc.constant({}),
});
const thinking = fc.constant({ type: 'thinking', thinking: '', signature: 's' });
const history = fc.array(
  fc.oneof(
    fc.record({ role: fc.constant('user'), content: fc.array(fc.oneof(text, result), { maxLength: 4 }) }),
    fc.record({ role: fc.constant('assistant'), content: fc.array(fc.oneof(text, call, thinking), { maxLength: 4 }) }),
  ),
);
const check = (property) => fc.assert(fc.property(history, property), { seed: 1, numRuns: 1000 });
const blocks = (messages, type) => messages.flatMap(({ content }) => content.filter((block) => block.type === type));

test('any history becomes one whose roles alternate and whose calls and results pair up', () => {
  check((entries) => {
    const messages = wellFormed(entries);
    expect(messages.length % 2).toBe(1);
    for (const [index, { role, content }] of messages.entries()) {
      expect([role, content.length > 0]).toEqual([index % 2 ? 'assistant' : 'user', true]);
      if (role === 'assistant') continue;
      const asked = blocks(messages.slice(Math.max(index - 1, 0), index), 'tool_use').map(({ id }) => id);
      expect(content.slice(0, asked.length).map(({ tool_use_id }) => tool_use_id)).toEqual(asked);
      expect(blocks([{ content }], 'tool_result')).toHaveLength(asked.length);
    }
    const calls = blocks(messages, 'tool_use');
    expect(new Set(calls.map(({ id }) => id)).size).toBe(calls.length);
    expect(calls.every(({ id, name }) => /^[\w-]+$/.test(id) && /^[\w-]+$/.test(name))).toBe(true);
    expect(blocks(messages, 'text').every(({ text }) => text.trim())).toBe(true);
  });
});

test('nothing that a person wrote is dropped, and a well-formed history is left as it is', () => {
  check((entries) => {
    const greetings = (messages) =>
      blocks(
        messages.filter(({ role }) => role === 'user'),
        'text',
      ).filter(({ text }) => text === 'hello');
    const messages = wellFormed(entries);
    expect(greetings(messages)).toEqual(greetings(entries));
    expect(wellFormed(messages)).toEqual(messages);
  });
});
