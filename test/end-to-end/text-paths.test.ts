import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { toDiscordMarkup } from '../../channels/discord/markup.ts';
import { compose } from '../../channels/email/compose.ts';
import { ownWords } from '../../channels/email/own-words.ts';
import { fromMrkdwn, toMrkdwn } from '../../channels/slack/mrkdwn.ts';
import { SpeechStream, toSpeech } from '../../channels/voice/speech.ts';
import { chunksOf, MAX_CHUNK_LENGTH } from '../../src/knowledge/chunk.ts';
import { createLog } from '../../src/log/logger.ts';
import { SecretMask } from '../../src/log/secret-mask.ts';
import { json, storable } from '../../src/store/storable.ts';
import { clip, excerpt } from '../../src/text/clip.ts';
import { renderMarkdown } from '../../src/workflow/definition/template.ts';
import { createScene, unanswered } from '../scene.ts';
import { smsChannel } from '../twilio-channels.ts';

const ODD = [
  '\0',
  '\ud83d',
  '\ude00',
  '😀',
  '👨‍👩‍👧',
  'e\u0301',
  '\\u0000',
  '\\',
  '"',
  "'",
  '\u2028',
  '\u001b[2J',
  '\uFEFF',
  '%',
  '$1',
];
const MARKUP = ['*', '`', '[', '<', '&', '{{', ' ', '\n', '\r\n', '\n> ', '\n- ', '\n```\n', '> - '.repeat(40)];
const piece = fc.constantFrom(...ODD, ...MARKUP, 'word');
const oddText = fc.array(piece, { maxLength: 25, size: 'max' }).map((pieces) => pieces.join(''));
const SEEDED = { seed: 1, numRuns: 100 };

const mailOf = (text: string) =>
  compose({ key: 'k', text, replyTo: { to: 'a@x.test' }, createdAt: new Date() }, { name: 'M', address: 'm@x.test' });
const fill = (value: string) => renderMarkdown('{{ value }}', { values: { value }, now: new Date(), timezone: 'UTC' });

test("odd text in any part of a message reaches the model, and the model's own comes back", async () => {
  const knowledge = fc
    .sample(oddText, { seed: 2, numRuns: 20 })
    .map((text) => ({ title: `a${text}`, fact: `llama ${text}` }));
  const { start, models, slack, posted, idle, sql } = await createScene({
    slack: 'events',
    config: { projects: { zoo: { knowledge: ['docs'] } } },
    files: Object.fromEntries(
      knowledge.map(({ title, fact }, index) => [
        `docs/${index}.md`,
        `# ${title.replaceAll('\0', '')}\n\n${fact.replaceAll('\0', '')}`,
      ]),
    ),
  });
  const { say, api, searchKnowledge } = await start();
  await expect.poll(() => searchKnowledge('zoo', 'llama', 30)).toHaveLength(20);

  const property = fc.asyncProperty(oddText, async (odd) => {
    const [text, key] = [`a${odd}z`, `${odd.slice(0, 400)}.`];
    models.respond = () => text;
    const answer = await say(text, { conversation: key, sender: key, id: `${models.requests.length}${key}` });
    expect(unanswered(models.requests.at(-1))).toEqual([storable(text)]);
    expect(answer.reply).toBe(storable(text));

    const before = posted().length;
    await slack.deliver(slack.dm(text, { files: [slack.file(`${key}txt`, 'text/plain', text)] }));
    await expect.poll(idle).toBe(true);
    expect(posted().slice(before).join('')).toMatch(/a.*z/s);

    const query = encodeURIComponent(key.slice(0, 150).toWellFormed());
    expect((await api(`/conversations?search=${query}`)).status).toBe(200);
    expect(await searchKnowledge('zoo', `llama ${odd}`, 1)).toBeInstanceOf(Array);
  });
  await fc.assert(property, { ...SEEDED, numRuns: 15, endOnFailure: true });
  expect(models.refusals).toEqual([]);
  expect(await sql(`select error from inbox where status <> 'done'`)).toEqual([]);
});

test('on every channel, parts fit and are well formed, and an emoji at the cut stays whole', async () => {
  const { channel: sms } = await smsChannel();
  const channels = [
    { format: toMrkdwn, limit: 4000, sizeOf: Buffer.byteLength },
    { format: toDiscordMarkup, limit: 2000, sizeOf: (part: string) => part.length },
    { format: sms.format, limit: 1600, sizeOf: (part: string) => part.length },
  ];
  const family = '👩‍👩‍👦';
  const property = fc.property(oddText, fc.nat(20), (odd, shortBy) => {
    for (const { format, limit, sizeOf } of channels) {
      const parts = format(`${'x'.repeat(limit - shortBy)}${family}${odd}z`);
      expect(parts.every((part) => part.trim() && part.isWellFormed() && sizeOf(part) <= limit)).toBe(true);
      expect(parts.some((part) => part.includes(family))).toBe(true);
      expect(parts.at(-1)).toContain('z');
    }
    const { subject, text, html } = mailOf(`${'x'.repeat(80 - shortBy)}${family}${odd}`);
    expect(subject).not.toMatch(/\p{Cc}/u);
    expect([subject, text, html, ...toSpeech(odd)].every((part) => part.isWellFormed())).toBe(true);
  });
  fc.assert(property, { ...SEEDED, numRuns: 50 });
});

test('text that is stored, cut, filled in or logged stays well formed, and a log line stays one line', async () => {
  const mask = new SecretMask();
  const secret = 'se"cr\\et😀';
  mask.add(secret);
  const log = await createLog(mask, 'info');
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());

  const property = fc.asyncProperty(oddText, fc.nat(30), async (odd, length) => {
    expect(JSON.parse(json({ [odd]: odd }))).toEqual({ [storable(odd)]: storable(odd) });
    expect(clip(odd.toWellFormed(), length).isWellFormed()).toBe(true);
    expect(excerpt(odd, length + 1)).toMatch(/^[^\p{Cc}\p{Cs}]*$/u);
    expect((await fill(odd)).replaceAll('\\', '')).toBe(odd.replaceAll('\\', ''));

    log.info({ error: new Error(odd + secret + odd) }, `${odd}.`);
    const line = String(write.mock.lastCall?.[0]);
    expect(line).toMatch(/^[^\n\r\0]*\n$/);
    expect(JSON.parse(line).error).toBe(`${odd}[secret]${odd}`);
  });
  await fc.assert(property, SEEDED);
});

// At this size, work that grows with the square of the text would take many minutes.
test.each([' ', '`', '[', '😀'])('a megabyte of %j goes through each reader of text', async (unit) => {
  const text = `${unit.repeat(900_000 / unit.length)}end${unit}`;
  const chunks = chunksOf(text).map((chunk) => chunk.text);
  expect(chunks.every((chunk) => chunk.length <= MAX_CHUNK_LENGTH && chunk.isWellFormed())).toBe(true);
  const speech = new SpeechStream();
  const spoken = speech.write(text.slice(-300_000)) + speech.flush();
  for (const read of [chunks.join(''), spoken, fromMrkdwn(text), ownWords(text, { isReply: true }), await fill(text)]) {
    expect(read.slice(-20)).toContain('end');
  }
});
