import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite-pgvector';
import { CamelCasePlugin, Kysely, PostgresDialect } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../../test/deployment.ts';
import { noteChange, saveSource } from './knowledge.ts';
import { up } from './migrations/001-initial.ts';
import { openStore } from './open.ts';
import { Vectors } from './vectors.ts';

/** The embedded server has no pgvector, and this build of Postgres does. */
async function withPgvector() {
  const server = await PGlite.create({ extensions: { vector } });
  const query = async (text: string, values: unknown[]) =>
    values.length > 0 ? server.query(text, values) : (await server.exec(text)).at(-1);
  const pool = { connect: async () => ({ query, release() {} }), end: () => server.close() };
  const db = new Kysely({ dialect: new PostgresDialect({ pool }), plugins: [new CamelCasePlugin()] });
  await up(db);
  return { db, close: () => db.destroy() };
}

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
