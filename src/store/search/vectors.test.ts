import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { emptyDatabase } from '../../../test/databases.ts';
import { scratchFolder } from '../../../test/deployment.ts';
import { startWithPgvector } from '../../../test/pgvector.ts';
import { dumpDatabase } from '../backup/dump.ts';
import { loadDatabase } from '../backup/load.ts';
import { runMigrations } from '../migrate.ts';
import { reachServer } from '../open.ts';
import { noteChange, saveSource } from './sources.ts';
import { Vectors } from './vectors.ts';

async function migrated(databaseUrl: string) {
  const server = await reachServer({ dataDir: '', databaseUrl }, console);
  onTestFinished(server.close);
  await runMigrations(server.db);
  return server;
}

test.for([
  ['pgvector', startWithPgvector],
  ['exact', emptyDatabase],
] as const)(
  'the %s search finds the nearest of one project and one model, and follows changes',
  async ([kind, open], context) => {
    const { db } = await migrated(await open(context));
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
  },
);

test('a backup moves embeddings to a server with pgvector and back', async (context) => {
  const file = join(scratchFolder().folder, 'backup');
  const urls = [await startWithPgvector(context), await emptyDatabase(), await emptyDatabase()];
  const [extended, plain, plainAgain] = await Promise.all(urls.map(migrated));
  await saveSource(plain.db, { id: 'hr', language: 'english' }, { name: 'a', stamp: '1', error: null }, [
    { hash: 'h', heading: '', text: 'dogs', words: ['', 'dogs'] },
  ]);
  await noteChange(plain.db, 'hr');
  const vector = Float32Array.of(0.1, -1e-7, 0.99);
  await (await Vectors.open(plain.db)).save('m', [{ id: 1, project: 'hr', vector }]);

  await dumpDatabase(plain.db, file);
  await loadDatabase(extended.db, file, '');
  const vectors = await Vectors.open(extended.db);
  expect([vectors.kind, await vectors.nearest('hr', 'm', vector, 1)]).toMatchObject(['pgvector', [{ id: 1 }]]);
  await dumpDatabase(extended.db, file);
  await loadDatabase(plainAgain.db, file, '');
  expect(await plainAgain.db.selectFrom('knowledgeVectors').select('embedding').execute()).toEqual([
    { embedding: Buffer.from(vector.buffer) },
  ]);
});
