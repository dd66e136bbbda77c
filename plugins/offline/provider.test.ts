import type { FieldBrief, Message, ModelRequest, ToolSchema, TurnContext, WorkflowBrief } from 'switchboard/sdk';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { contextTag, tag } from '../../src/sdk/turn-context.ts';
import manifest from './manifest.ts';
import createProvider from './provider.ts';

const quiet = () => {};
const provider = createProvider({ settings: {}, logger: { debug: quiet, info: quiet, warn: quiet, error: quiet } });
const clock = { now: '2026-06-10T23:30-07:00', weekday: 'Wednesday', timezone: 'America/Los_Angeles' };
const tool = (name: string, schema = {}): ToolSchema => ({
  name,
  description: name,
  input_schema: { type: 'object', ...schema },
});
const Recorded = z.object({ values: z.array(z.object({ key: z.string(), value: z.json(), words: z.string() })) });

function call(messages: Message[], request: Partial<ModelRequest> = {}) {
  const signal = new AbortController().signal;
  const tools = [tool('record_data')];
  return provider.createMessage({
    model: manifest.models[0],
    system: '',
    messages,
    tools,
    maxTokens: 100,
    purpose: 'turn',
    signal,
    ...request,
  });
}

function user(context: Partial<TurnContext>, ...said: string[]): Message {
  return {
    role: 'user',
    content: [contextTag({ ...clock, ...context }), ...said].map((text) => ({ type: 'text', text })),
  };
}

const FIELDS: FieldBrief[] = [
  { key: 'day', type: 'date', ask: 'Which day?' },
  { key: 'hull', type: 'choice', options: ['canoe', 'dinghy'] },
  { key: 'skipper_name', type: 'text', ask: 'Who is the skipper?' },
];

function brief(changes: Partial<WorkflowBrief> = {}): WorkflowBrief {
  const data = changes.data ?? {};
  const missing = FIELDS.map(({ key }) => key).filter((key) => !(key in data));
  const status = missing.length > 0 ? 'active' : 'completed';
  return { name: 'Boat hire', status, state: 'Ask', mode: 'converse', fields: FIELDS, missing, data, ...changes };
}

/** A run that records whatever it is given. Only `owner` has it, in a shared thread. */
function conversation(request: Partial<ModelRequest> = {}, owner?: string) {
  const messages: Message[] = [];
  const data: WorkflowBrief['data'] = {};
  const words: Record<string, string> = {};
  async function say(text: string, sender = owner): Promise<string> {
    const workflow = brief({ data, just_started: messages.length === 0 });
    messages.push(user(sender === owner ? { workflow } : {}, sender ? `${tag('from', sender)} ${text}` : text));
    let response = await call(messages, request);
    const [use] = response.toolCalls;
    if (use) {
      for (const entry of Recorded.parse(use.input).values) {
        data[entry.key] = entry.value;
        words[entry.key] = entry.words;
      }
      const content = `Recorded.\n${contextTag({ ...clock, workflow: brief({ data }) })}`;
      messages.push({ role: 'assistant', content: response.rawContent });
      messages.push({ role: 'user', content: [{ type: 'tool_result', tool_use_id: use.id, content }] });
      response = await call(messages, request);
      expect(response.toolCalls).toEqual([]);
    }
    messages.push({ role: 'assistant', content: response.rawContent });
    return response.text;
  }
  return { say, data, words };
}

function afterCall(
  opening: Message,
  name: string,
  result: string,
  context: Partial<TurnContext>,
  failed = false,
): Message[] {
  const content = `${result}\n${contextTag({ ...clock, ...context })}`;
  return [
    opening,
    { role: 'assistant', content: [{ type: 'tool_use', id: 'a', name, input: {} }] },
    { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'a', content, is_error: failed }] },
  ];
}

describe('a form', () => {
  test("is filled one question at a time, on the assistant's calendar", async () => {
    const { say, data } = conversation();
    expect(await say('I want to hire a boat')).toBe('Which day?');
    expect(await say('tomorrow')).toBe(
      'Got it (day: Thursday 11 June 2026). What is the hull? Choose from canoe or dinghy.',
    );
    expect(await say('a yacht')).toMatch(/isn't one of the options.*canoe or dinghy/);
    expect(await say('dinghy')).toContain('Who is the skipper?');
    expect(await say('how deep is the lake?')).toMatch(/^I can't answer that.*Who is the skipper\?$/);
    expect(await say('Ada King')).toBe("We're done with Boat hire.");
    expect(data).toEqual({ day: '2026-06-11', hull: 'dinghy', skipper_name: 'Ada King' });
  });

  test('never takes the message that started it as a text answer, even after an earlier run timed out', async () => {
    const opening = user({ workflow: brief({ missing: ['skipper_name'], just_started: true }) }, 'boat hire please');
    const asked: Message = { role: 'assistant', content: [{ type: 'text', text: 'Who is the skipper?' }] };
    expect((await call([opening])).text).toBe('Who is the skipper?');
    expect((await call([opening, asked, opening])).text).toBe('Who is the skipper?');
  });

  test('keeps the good values of a message and explains the bad one', async () => {
    const { say, data } = conversation();
    expect(await say('a canoe on February 30th')).toMatch(/"February 30th" isn't a date.*Which day\?$/);
    expect(data).toEqual({ hull: 'canoe' });
  });

  test('asks again for a value that the workflow cleared, and does not record it again', async () => {
    const { say, data } = conversation();
    await say('a boat tomorrow');
    delete data.day;
    expect(await say('ok')).toBe('Which day?');
    expect(data).toEqual({});
  });

  test('gives the reason for a refused value', async () => {
    const workflow = brief({ rejected: [{ key: 'day', reason: 'we are closed then' }] });
    const response = await call(afterCall(user({ workflow: brief() }, 'tomorrow'), 'record_data', '', { workflow }));
    expect(response.text).toBe("I couldn't use that for the day. We are closed then. Which day?");
  });

  test('does not repeat what the workflow has said', async () => {
    const response = await call([user({ workflow: brief(), already_said: ['Welcome. Which day?'] }, 'boat')]);
    expect(response.text).not.toMatch(/Which day|Welcome|^$/);
  });

  test.each([{ toolChoice: 'none' as const }, { tools: [] }])('calls no tool given %o', async (request) => {
    expect((await call([user({ workflow: brief() }, 'tomorrow')], request)).stopReason).toBe('end_turn');
  });

  test.each([
    [{ status: 'abandoned' as const }, /cancelled/],
    [{ mode: 'wait' as const }, /waiting/],
  ])('says where it stands when %o', async (changes, text) => {
    expect((await call([user({ workflow: brief(changes) }, 'hello?')])).text).toMatch(text);
  });

  test('keeps the whole of a very long answer', async () => {
    const workflow = brief({ fields: [{ key: 'story', type: 'text' }], missing: ['story'] });
    const story = 'and then it rained '.repeat(5000).trim();
    const asked: Message = { role: 'assistant', content: [{ type: 'text', text: 'What is the story?' }] };
    const response = await call([user({ workflow }, 'boat'), asked, user({ workflow }, story)]);
    expect(Recorded.parse(response.toolCalls[0]?.input).values[0]?.value).toBe(story);
  });
});

describe('an action state', () => {
  const workflow = brief({ mode: 'act', data: { berth: 7, hull: 'canoe' }, tools: ['find_berth', 'charge'] });
  const tools = [
    tool('find_berth', { properties: { berth: { type: 'string' }, size: { type: 'number' } }, required: ['berth'] }),
    tool('charge', { properties: { card: { type: 'string' } }, required: ['card'] }),
    tool('scuttle'),
  ];
  const opening = user({ workflow }, 'go');

  test('calls those of its tools whose arguments the data holds', async () => {
    const { toolCalls } = await call([opening], { tools });
    expect(toolCalls).toEqual([{ id: expect.any(String), name: 'find_berth', input: { berth: '7' } }]);
  });

  test('states a result in words, and never shows an error', async () => {
    const found = await call(afterCall(opening, 'find_berth', '{"jetty":"north","is_free":true}', { workflow }), {
      tools,
    });
    expect(found.text).toBe('Find berth: jetty north, is free yes.');
    const failed = await call(afterCall(opening, 'find_berth', 'ECONNRESET', { workflow }, true), { tools });
    expect(failed.text).toBe("Find berth didn't work.");
  });
});

describe('standing in for a model', () => {
  const standingIn = { standingIn: true };

  test('values count only after a yes, with the words they came from', async () => {
    const { say, data, words } = conversation(standingIn);
    expect(await say('a canoe on July 1st')).toMatch(/Wednesday 1 July 2026\n- hull: canoe\n\nIs that right\?/);
    expect(data).toEqual({});
    expect(await say('yes')).toBe('Who is the skipper?');
    expect(words).toEqual({ day: 'July 1st', hull: 'canoe' });
  });

  test.each(['no', "no, that's wrong", 'nope, try again'])('"%s" drops the values and asks again', async (refusal) => {
    const { say, data } = conversation(standingIn);
    await say('a canoe on July 1st');
    await say('yes');
    await say('Ada King');
    expect(await say(refusal)).toMatch(/Who is the skipper\?$/);
    await say('yes');
    expect(data).not.toHaveProperty('skipper_name');
  });

  test('a correction is read back with the rest, and a side question loses nothing', async () => {
    const { say, data } = conversation(standingIn);
    await say('a canoe on July 1st');
    expect(await say('no, July 2nd')).toMatch(/2 July 2026\n- hull: canoe/);
    expect(await say('yes but a dinghy')).toMatch(/2 July 2026\n- hull: dinghy/);
    expect(await say('what does it cost?')).toMatch(/can't answer that.*Is that right/s);
    await say('correct');
    await say('Ada Kong');
    expect(await say('no, Ada King')).toContain('skipper name: Ada King');
    await say('yep');
    expect(data).toEqual({ day: '2026-07-02', hull: 'dinghy', skipper_name: 'Ada King' });
  });

  test("another person's yes confirms nothing", async () => {
    const { say, data } = conversation(standingIn, 'Ada');
    await say('a canoe');
    await say('yes', 'Bob');
    expect(data).toEqual({});
    await say('yes');
    expect(data).toEqual({ hull: 'canoe' });
  });
});

describe('with no workflow', () => {
  const offers = [{ name: 'Boat hire', description: 'Hire a boat', example: 'hire a boat' }];

  test('it says what it is and what it can do, to whoever is watching too', async () => {
    const pieces: string[] = [];
    const response = await call([user({ offers }, 'hi')], { onText: (text) => pieces.push(text) });
    expect(response.text).toMatch(/^Hello!.*not a language model.*"hire a boat".*model key/s);
    expect(pieces.join('')).toBe(response.text);
    expect(response.usage).toEqual({ inputTokens: 0, outputTokens: 0 });
  });

  test('standing in, it says that the usual model is unavailable', async () => {
    const { text } = await call([user({ offers }, 'write me a poem')], { standingIn: true });
    expect(text).toContain('usual model is unavailable');
    expect(text).not.toContain('key');
  });

  test('thanks get a short answer', async () => {
    expect((await call([user({ offers }, 'great, thanks!')])).text).toMatch(/^You're welcome/);
  });
});

test('an intent is answered with one call', async () => {
  const intents = [{ id: 'start:boat', description: '', examples: ['boat'] }];
  const { toolCalls } = await call([user({ intents }, 'two boats')], {
    purpose: 'intent',
    tools: [tool('choose_intent')],
  });
  expect(toolCalls).toMatchObject([{ name: 'choose_intent', input: { intent: 'start:boat' } }]);
});

test.each(['guard', 'summary'])('a %s fails for good, with a hint', async (purpose) => {
  const refusal = { code: 'unsupported', retryable: false, hint: expect.any(String) };
  await expect(call([user({}, 'Is it fine?')], { purpose })).rejects.toMatchObject(refusal);
});
