import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { vector as pgvector } from '@electric-sql/pglite-pgvector';
import { CamelCasePlugin, Kysely, PostgresDialect } from 'kysely';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { emptyDatabase } from '../../../test/databases.ts';
import { scratchFolder } from '../../../test/deployment.ts';
import { dumpDatabase } from '../backup/dump.ts';
import { loadDatabase } from '../backup/load.ts';
import { runMigrations } from '../migrate.ts';
import { reachServer } from '../open.ts';
import { noteChange, saveSource } from './sources.ts';
import { Vectors } from './vectors.ts';

let pglite: Promise<PGlite> | undefined;
afterAll(async () => (await pglite)?.close());

/** The embedded server has no pgvector, and this build of Postgres does. It is slow to start, so the tests share it. */
async function withPgvector() {
  pglite ??= PGlite.create({ extensions: { vector: pgvector } });
  const server = await pglite;
  await server.exec('drop schema public cascade; create schema public');
  const query = async (text: string, values: unknown[]) =>
    values.length > 0 ? server.query(text, values) : (await server.exec(text)).at(-1);
  const pool = { connect: async () => ({ query, release() {} }) };
  const plugins = [new CamelCasePlugin({ maintainNestedObjectKeys: true })];
  const db = new Kysely({ dialect: new PostgresDialect({ pool }), plugins });
  await runMigrations(db);
  return { db };
}

async function plainServer() {
  const server = await reachServer({ dataDir: '', databaseUrl: await emptyDatabase() }, console);
  onTestFinished(server.close);
  await runMigrations(server.db);
  return server;
}

test.each([
  ['pgvector', withPgvector],
  ['exact', plainServer],
] as const)('the %s search finds the nearest of one project and one model, and follows changes', async (kind, open) => {
  const { db } = await open();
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

test('a backup moves embeddings to a server with pgvector and back', async () => {
  const file = join(scratchFolder().folder, 'backup');
  const [plain, extended, plainAgain] = await Promise.all([plainServer(), withPgvector(), plainServer()]);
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
