import { randomBytes } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { dumpDatabase } from '../../src/store/backup/dump.ts';
import { loadDatabase, verifyBackup } from '../../src/store/backup/load.ts';
import { appliedMigrations, MIGRATION_NAMES, runMigrations } from '../../src/store/migrate.ts';
import { openStore, reachServer } from '../../src/store/open.ts';
import { emptyDatabase } from '../databases.ts';
import { createDeployment, VACATION } from '../deployment.ts';
import { startOAuth } from '../stand-ins/oauth.ts';

const files = { 'workflows/vacation.yaml': VACATION };
const mandy = { workflows: ['vacation'] };
const ODD = 'tab\t "quote" \\N back\\slash \u2028 😀\r\nnull';

async function connect(databaseUrl?: string) {
  const server = await reachServer({ dataDir: '', databaseUrl: databaseUrl ?? (await emptyDatabase()) }, console);
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= server.close());
  onTestFinished(close);
  return { ...server, close };
}

test('a backup taken under traffic carries on a half-finished workflow on the embedded server, and comes back whole', async () => {
  const oauth = await startOAuth();
  const config = {
    providers: { rules: { plugin: 'offline' }, vendor: { plugin: 'openai', oauth: oauth.settings } },
    models: { main: 'rules:rules' },
    projects: { hr: { knowledge: [{ title: 'Pets', fact: 'You can bring your dog to work.' }] } },
    assistants: { mandy: { ...mandy, project: 'hr', tools: ['search_knowledge'] } },
  };
  const [old, moved, back] = await Promise.all(
    [false, true, false].map((embedded) => createDeployment(config, files, { embedded })),
  );
  const gateway = await old.start();
  await old.cli(['secrets', 'set', 'crm', 'a secret value']);
  await gateway.accounts.complete('vendor', await oauth.consent(String((await gateway.accounts.begin('vendor')).url)));
  await gateway.say('Can I bring my dog to work?');
  await gateway.say(ODD, { conversation: 'odd' });
  const { conversation_id } = await gateway.say('time off from July 1st 2031');
  const attachment = randomBytes(300_000);
  await old.sql('insert into files values (gen_random_uuid(), $1, null, $2)', [conversation_id, attachment]);

  const file = join(old.folder, 'copies/backup.gz');
  let isBusy = true;
  const traffic = (async () => {
    for (let count = 0; isBusy; count++) await gateway.say('time off', { conversation: `busy ${count}` });
  })();
  const written = await old.cli(['backup', file]).finally(() => (isBusy = false));
  await traffic;
  expect(written).toMatchObject({ code: 0, stdout: expect.stringMatching(/1 secret.*key is not in it/s) });
  expect([statSync(file).mode & 0o777, readdirSync(join(old.folder, 'copies'))]).toEqual([0o600, ['backup.gz']]);
  const key = readFileSync(join(old.folder, 'data/encryption-key'), 'utf8').trim();
  expect(String(gunzipSync(readFileSync(file)))).not.toMatch(new RegExp(`${key}|a secret value`));

  expect(await old.cli(['backup', 'data/encryption-key'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is there already, and is not a backup'),
  });
  expect(await old.cli(['backup', file])).toMatchObject({ code: 0 });

  expect(await moved.cli(['restore', file])).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/no encryption key here.*data\/encryption-key.*: crm;/s),
  });
  cpSync(join(old.folder, 'data/encryption-key'), join(moved.folder, 'data/encryption-key'));
  const heir = await moved.start();
  expect((await heir.say('July 5th')).reply).toContain('2031-07-01 to 2031-07-05');
  expect(await heir.accounts.status('vendor')).toMatchObject({ signed_in: true });
  await dumpDatabase(heir.db, file, { key });

  // The embedded data folder of another major version is refused, and the way forward works.
  await heir.stop();
  writeFileSync(join(moved.folder, 'data/postgres/PG_VERSION'), '16\n');
  await expect(moved.start()).rejects.toMatchObject({
    message: expect.stringMatching(/made by Postgres 16, and this Switchboard comes with Postgres \d\d$/),
    hint: expect.stringMatching(/backup.*move that folder aside.*restore/),
  });
  renameSync(join(moved.folder, 'data/postgres'), join(moved.folder, 'data/postgres-16'));
  expect(await moved.cli(['restore', file])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('is the one that the backup needs'),
    stderr: '',
  });

  const env = { SWITCHBOARD_ENCRYPTION_KEY: 'another key, of more than 32 characters' };
  expect((await back.cli(['restore', file], { env })).stderr).toMatch(/is not the one that the backup needs.*crm/s);
  expect((await back.sql('select data from files'))[0].data.equals(attachment)).toBe(true);
  for (const query of [
    'select * from secrets',
    'select * from provider_tokens',
    'select * from knowledge_chunks',
    `select message::text, history.created_at::text from history join conversations on id = conversation_id where key = 'odd' order by position`,
  ]) {
    const rows = await back.sql(query);
    expect([rows.length > 0, rows]).toEqual([true, await old.sql(query)]);
  }
  const { stderr } = await back.cli(['secrets', 'set', 'other', 'a value'], { env });
  expect(stderr).toContain('stored with another encryption key: crm.');
}, 180_000);

test('a backup is one snapshot, and has the tables that no list names', async () => {
  const { databaseUrl, sql, folder } = await createDeployment({});
  const { db } = await connect(databaseUrl);
  await runMigrations(db);
  await sql('create table a_first (n integer); create table z_last (n integer)');
  let isBusy = true;
  const write = () => sql('insert into a_first values (1); insert into z_last values (1)');
  await write();
  const traffic = (async () => {
    while (isBusy) await write();
  })();
  const counts = await dumpDatabase(db, join(folder, 'backup')).finally(() => (isBusy = false));
  await traffic;
  expect(counts.get('a_first')).toBeGreaterThan(0);
  expect(counts.get('z_last')).toBe(counts.get('a_first'));
  expect((await loadDatabase((await connect()).db, join(folder, 'backup'), '')).foreign).toEqual(['a_first', 'z_last']);
});

test('data of the first schema opens whole, in place and from a backup, and restore refuses all that it should', async () => {
  const [old, next] = await Promise.all([1, 2].map(() => createDeployment({ assistants: { mandy } }, files)));
  const first = await connect(old.databaseUrl);
  await runMigrations(first.db, { upTo: '001-initial' });
  await old.sql(`
    insert into conversations (assistant, channel, key, shared, scope) values ('mandy', 'api', 'main', false, 'gateway');
    insert into inbox (conversation_id, assistant, channel, platform_id, sender, text, attachments, reply_to, sent_at)
    select id, assistant, channel, 'one', '{"id":"main","verified":true}', 'time off from July 1st 2031', '[]', '{}', now() from conversations;
    insert into outbox (key, conversation_id, text, reply_to, maybe_sent) select gen_random_uuid(), id, 'Hello', '{}', false from conversations`);
  const file = join(old.folder, 'backup');
  await dumpDatabase(first.db, file);

  const whole = readFileSync(file);
  const text = String(gunzipSync(whole));
  const spoilt = join(old.folder, 'spoilt');
  for (const [bytes, reason] of [
    [whole.subarray(0, -4), /cut short or damaged/],
    [gzipSync(text.replace(/.*\n$/, '')), /no end mark/],
    [gzipSync(text.replace('July', 'June')), /checksum is wrong/],
    [gzipSync(text.replace('"version":1', '"version":2')), /newer Switchboard/],
    [text, /not a Switchboard backup/],
    ['', /cut short|not a Switchboard backup/],
  ] as const) {
    writeFileSync(spoilt, bytes);
    await expect(verifyBackup(spoilt)).rejects.toThrow(reason);
  }
  await expect(verifyBackup(`${spoilt}-not`)).rejects.toThrow(/Could not read/);

  // Its schema is today's, as after any command. A load that fails at the very end leaves that as it was.
  const other = await openStore({ dataDir: '', databaseUrl: next.databaseUrl }, console);
  const target = await connect(next.databaseUrl);
  await expect(loadDatabase(target.db, file, '')).rejects.toThrow(/is using the database/);
  await other.close();
  writeFileSync(spoilt, gzipSync(text.replace('July', 'June')));
  await expect(loadDatabase(target.db, spoilt, '')).rejects.toThrow(/checksum/);
  expect([await next.sql('select from inbox'), await appliedMigrations(target.db)]).toEqual([[], MIGRATION_NAMES]);

  const guestUrl = new URL(await emptyDatabase());
  guestUrl.username = `guest_${randomBytes(6).toString('hex')}`;
  await next.sql(`create role ${guestUrl.username} login`);
  const guest = await connect(guestUrl.href);
  await expect(loadDatabase(guest.db, file, '')).rejects.toThrow(/may not create tables/);

  await loadDatabase(target.db, file, '');
  expect(await next.sql('select maybe_sent from outbox')).toEqual([{ maybe_sent: true }]);
  await expect(loadDatabase(target.db, file, '')).rejects.toThrow(/has data \(in conversations\)/);
  for (const deployment of [old, next]) {
    const { say } = await deployment.start();
    await expect.poll(() => deployment.sql('select from runs')).toHaveLength(1);
    expect((await say('July 5th')).reply).toContain('2031-07-01 to 2031-07-05');
  }

  await old.sql(`insert into switchboard_migrations values ('999-future', now()::text)`);
  await dumpDatabase(first.db, file);
  await expect(verifyBackup(file)).rejects.toThrow(/newer Switchboard/);
}, 120_000);

test('backup makes no database where there is none, and tells of a .env that it could not read', async () => {
  const { cli, folder } = await createDeployment({}, { '.env': 'set DATABASE_URL=elsewhere' }, { embedded: true });
  const stderr = expect.stringMatching(/This line sets no variable.*no Switchboard/s);
  expect(await cli(['backup', 'copy'])).toMatchObject({ code: 2, stderr });
  expect(existsSync(join(folder, 'data'))).toBe(false);
});

test.each([
  ['server_version_num', '120022', /Postgres 12, and 14 or later/],
  ['server_encoding', 'LATIN1', /encoding is LATIN1/],
])('a server whose %s is %s is refused before anything is made in it', async (setting, value, reason) => {
  const { sql, databaseUrl, start } = await createDeployment({ assistants: { mandy: {} } });
  await sql('drop schema public cascade; create schema public');
  // The real server, made to tell of itself as that one would.
  await sql(`
    create function public.current_setting(text) returns text language sql as
      $$ select case when $1 = '${setting}' then '${value}' else pg_catalog.current_setting($1) end $$;
    alter database ${new URL(String(databaseUrl)).pathname.slice(1)} set search_path = public, pg_catalog`);
  await expect(start()).rejects.toThrow(reason);
  expect(await sql(`select from pg_tables where schemaname = 'public'`)).toEqual([]);
});
