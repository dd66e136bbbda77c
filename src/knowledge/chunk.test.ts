import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chunksOf, MAX_CHUNK_LENGTH } from './chunk.ts';
import { tableText } from './table.ts';

test('a passage has the headings above it, and a comment in a code block is no heading', () => {
  const markdown =
    '---\ntitle: x\n---\nIntro\n\n# Leave\n\n## Sick\n\nRest.\n\n```\n# comment\n```\n\nPay\n---\nMonthly.\n\n# Travel #\nBy train.';
  expect(chunksOf(markdown)).toEqual([
    { heading: 'x', text: 'Intro' },
    { heading: 'Leave › Sick', text: 'Rest.\n\n```\n# comment\n```' },
    { heading: 'Leave › Pay', text: 'Monthly.' },
    { heading: 'Travel', text: 'By train.' },
  ]);
});

test.each([
  ['# A\n```npm i``` first\n# B\nText', ['A: ```npm i``` first', 'B: Text']],
  ['# A\n````\n```\n# no\n```\n````\n# B\nText', ['A: ````\n```\n# no\n```\n````', 'B: Text']],
  ['# We close at six\n# B\n## C\nText', ['We close at six: We close at six', 'B › C: Text']],
  ['--- \ntitle: "Leave" \n\n# note\ntags:\n- a\n--- \n## Sick\nRest.', ['Leave › Sick: Rest.']],
])('nothing of %j is lost or misplaced', (markdown, expected) => {
  expect(chunksOf(markdown).map(({ heading, text }) => `${heading}: ${text}`)).toEqual(expected);
});

test('passages fit, are well formed, and together hold every character in order', () => {
  const piece = fc.constantFrom('word', ' ', '. ', '\n', '\n\n', '😀'.repeat(300), 'x'.repeat(1500), '日本語。');
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40 }), (pieces) => {
      const texts = chunksOf(pieces.join('')).map(({ text }) => text);
      expect(texts.every((text) => text.length <= MAX_CHUNK_LENGTH && text.isWellFormed())).toBe(true);
      expect(texts.join('').replace(/\s/g, '')).toBe(pieces.join('').replace(/\s/g, ''));
    }),
    { seed: 1, numRuns: 100 },
  );
});

test.each([
  'Name,Price\nTea,"1,50"\n',
  'Name;Price\n\nTea;1,50\n;\n',
  'sep=;\nName;Price\nTea;1,50',
  'Name\tPrice\nTea\t1,50',
])('the table %j has each cell under its name', async (csv) => {
  expect(await tableText(csv)).toBe('Name: Tea; Price: 1,50');
});

test('a title above a table is its heading, and a quote that is never closed is named', async () => {
  expect(await tableText('Menu,\n\nName,Price\nTea,2')).toBe('# Menu\n\nName: Tea; Price: 2');
  await expect(tableText('a,b\n1,"2\n3,4')).rejects.toThrow('row 2');
});

test('each passage of a long table has its header row, and each row is whole and in one passage', () => {
  const rows = Array.from({ length: 90 }, (_, index) => `| City ${index} | ${index} euros. Ask first. |`);
  const table = ['| City      | Hotel |', '| :-------- | ----- |', ...rows].join('\n');
  const texts = chunksOf(`# Rates\nPer night:\n${table}\nAsk Finance.`).map(({ text }) => text);
  const withRows = texts.filter((text) => text.includes('euros'));
  expect(withRows.length).toBeGreaterThan(2);
  for (const text of withRows) expect(text).toContain('| City | Hotel |\n| :--- | --- |\n| City ');
  expect(texts.flatMap((text) => text.split('\n')).filter((line) => line.includes('euros'))).toEqual(rows);
  expect(texts.join('\n')).toMatch(/^Per night:.*Ask Finance\.$/s);
  expect(Math.max(...texts.map(({ length }) => length))).toBeLessThanOrEqual(MAX_CHUNK_LENGTH);
});
