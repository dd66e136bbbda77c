import { expect, test } from 'vitest';
import { chunksOf } from './chunk.ts';
import { readerFor } from './extract.ts';

const passages = async (name: string, content: string | Buffer, type?: string) =>
  chunksOf(await readerFor(name, type)(Buffer.from(content))).map(({ heading, text }) => `[${heading}] ${text}`);

test.each([
  [
    'a table that lays a page out',
    '<table><tr><td>Home<td><h1>Leave</h1><p>25 days.<h2>Sick</h2><p>Call in.</table>',
    ['[] Home', '[Leave] 25 days.', '[Leave › Sick] Call in.'],
  ],
  [
    'a table with a header',
    '<table><caption>Rates</caption><tr><th>City<th>Hotel<th>Note<tr><td>Paris<td>180<td>No<br>bar<tr><td>Rome<td><td>Ask</table>',
    ['[] Rates\n\nCity: Paris; Hotel: 180; Note: No bar\n\nCity: Rome; Note: Ask'],
  ],
  [
    'a table as Word has it',
    '<table><tr><td><p><strong>City</strong></p><td><p><strong>Hotel</strong></p><tr><td><p>Paris</p><td><p>180</p></table>',
    ['[] City: Paris; Hotel: 180'],
  ],
  [
    'a table with merged cells',
    '<table><tr><th>City<th>Hotel<tr><td rowspan=2>Paris<td>180<tr><td>200</table>',
    ['[] City; Hotel\n\nParis; 180\n\n200'],
  ],
  [
    'questions and answers',
    '<dl><dt>Dogs<dd>Welcome</dl><details><summary>Cats</summary>No</details><button>Buy</button><h2></h2><h3><button>Fish</button></h3>Yes',
    ['[] Dogs\n\nWelcome\n\nCats\n\nNo', '[Fish] Yes'],
  ],
])('%s is read from HTML', async (_, page, expected) => {
  expect(await passages('page.html', page)).toEqual(expected);
});

test('a page that scripts would fill in is named as having no text', async () => {
  await expect(passages('app.html', '<div id="root"></div><script>start()</script>')).rejects.toThrow('no text');
});

test('a CSV keeps its rows when it is served as plain text, and its first column begins with #', async () => {
  expect(await passages('/leave.csv', '# of days,Type\n5,Sick', 'text/plain')).toEqual([
    '[] \\# of days: 5; Type: Sick',
  ]);
});

test('one stray byte does not garble the accents of a UTF-8 file', async () => {
  const bytes = Buffer.concat([Buffer.from('Crème brûlée, it'), Buffer.of(0x92), Buffer.from('s €5')]);
  expect(await passages('menu.txt', bytes)).toEqual(['[] Crème brûlée, it’s €5']);
});

test.each([
  ['a header of two rows', 'Who,,Leave\nname,city,days\nBo,Oslo,3', 'Who name: Bo; Who city: Oslo; Leave days: 3'],
  ['an unnamed column', 'name,,days\nBo,Oslo,3\nAl,Rome,4', 'name: Bo; Oslo; days: 3\n\nname: Al; Rome; days: 4'],
  ['a code fence', '```csv\nname,days\nBo,3\n```\n', 'name: Bo; days: 3'],
  ['colour codes', 'name,days\n\x1b[32mBo\x1b[0m,3', 'name: Bo; days: 3'],
])('a CSV with %s keeps each value under its name', async (_, csv, expected) => {
  expect(await passages('leave.csv', csv)).toEqual([`[] ${expected}`]);
});

test('a code page that had to be guessed is named', async () => {
  const doubts: string[] = [];
  const read = (bytes: Buffer) => readerFor('menu.txt')(bytes, (doubt) => doubts.push(doubt));
  expect([await read(Buffer.from('café', 'latin1')), await read(Buffer.from('café'))]).toEqual(['café', 'café']);
  expect(doubts).toEqual([expect.stringContaining('was read as windows-1252')]);
});
