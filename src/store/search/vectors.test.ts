import { expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../../../test/deployment.ts';
import { withPgvector } from '../../../test/pgvector.ts';
import { openStore } from '../open.ts';
import { noteChange, saveSource } from './sources.ts';
import { Vectors } from './vectors.ts';

const without = async () => openStore({ dataDir: '', databaseUrl: await createDatabase() }, console);

test.each([
  ['pgvector', withPgvector],
  ['exact', without],
] as const)('the %s search finds the nearest of one project and one model, and follows changes', async (kind, open) => {
  const { db, close } = await open();
  onTestFinished(close);
  const save = async (id: string, texts: string[]) => {
    await saveSource(
      db,
      { id, language: 'english' },
      { name: 'doc', stamp: '', error: null },
      texts.map((text) => ({ hash: text, heading: '', text, words: ['', text] })),
    );
    await noteChange(db, id);
  };
  await save('ours', ['east', 'north']);
  await save('theirs', ['east']);

  const vectors = await Vectors.open(db);
  const chunks = await vectors.missing('a', 0, 10);
  await vectors.save(
    'a',
    chunks.map((chunk) => ({ ...chunk, vector: Float32Array.from(chunk.text === 'east' ? [1, 0] : [0, 1]) })),
  );
  await vectors.save('b', [{ ...chunks[1], vector: Float32Array.from([1, 0, 0]) }]);
  const nearest = () => vectors.nearest('ours', 'a', Float32Array.from([0.8, 0.6]), 5);
  expect([vectors.kind, await nearest()]).toEqual([
    kind,
    [
      { id: 1, match: expect.closeTo(0.8) },
      { id: 2, match: expect.closeTo(0.6) },
    ],
  ]);

  await save('ours', ['north']);
  await vectors.dropAllBut('a');
  expect([await nearest(), await vectors.counts()]).toEqual([
    [{ id: 2, match: expect.closeTo(0.6) }],
    new Map([['a', 2]]),
  ]);
});
