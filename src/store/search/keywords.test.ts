import { expect, onTestFinished, test } from 'vitest';
import { migratedDatabase } from '../../../test/databases.ts';
import { openStore } from '../open.ts';
import { Keywords } from './keywords.ts';
import { passagesById } from './passages.ts';
import { noteChange, saveSource } from './sources.ts';

test('a search for a common word follows changes, and keeps to its project', async () => {
  const { db, close } = await openStore({ dataDir: '', databaseUrl: (await migratedDatabase()).url }, console);
  onTestFinished(close);
  const save = async (id, texts) => {
    const chunks = texts.map((text) => ({ hash: text, heading: '', text, words: ['', text] }));
    await saveSource(db, { id, language: 'english' }, { name: 'rules', stamp: '', error: null }, chunks);
    await noteChange(db, id);
  };
  const keywords = new Keywords(db);
  const best = async (id, question) => {
    const [hit] = await keywords.best({ id, language: 'english' }, question, 1);
    return hit && (await passagesById(db, id, [hit.id]))[0].text;
  };
  const many = (words) => Array.from({ length: 300 }, (_, index) => `${words} ${index}`);

  await save('hr', [...many('holiday rule'), 'parking rule']);
  await save('it', ['holiday cover']);
  expect(await best('hr', 'holidays')).toBe('holiday rule 0');
  expect(await best('hr', 'rules for parking on a holiday')).toBe('parking rule');
  expect(await best('it', 'holidays')).toBe('holiday cover');

  await save('hr', [...many('parking rule'), 'holiday pay']);
  expect(await best('hr', 'holidays')).toBe('holiday pay');
  expect([await best('hr', 'the'), await best('hr', 'zebra')]).toEqual([undefined, undefined]);
});
