import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'chai';
import { Client } from 'pg';
import { NOT_SAVED } from '../../app/backup/format';
import { MIGRATIONS } from '../../db/migrations';
import { ownRelations } from '../../db/tables';
import { defer, perSuite } from '../support/cleanup';
import { loadSample, newDatabase, sql, TESTER, withServices } from '../support/database';
import { scratchFile, scratchFolder } from '../support/files';
import { whenBlocked } from '../support/locks';
import { asNewRole, withOptions } from '../support/roles';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { failureOf } from '../support/wait';
import { findingsOf, recordRow } from '../support/history';
import { backUp, contentsOf, entriesIn, fileOf, restore, tablesIn, withPool } from './backups';

const OUR_TABLES = `select tablename from pg_tables where schemaname = 'public' and tablename !~ '^knex'`;
const tablesOf = async (env) => (await sql(env.DATABASE_URL, OUR_TABLES)).map(({ tablename }) => tablename);

async function connectTo({ DATABASE_URL }) {
  const client = new Client(DATABASE_URL);
  await client.connect();
  defer(() => client.end());
  return client;
}

async function restored(file) {
  const env = await newDatabase('template0');
  await restore(env, file);
  return env;
}

describe('a backup', () => {
  let source, file;
  perSuite(async () => {
    source = await newDatabase();
    await withServices(source, ({ applications }) => applications.addSecret(TESTER, 1));
    file = await backUp(source);
  });

  it('brings back every row, foreign key and trigger, whatever the order of its tables', async () => {
    const [manifest, ...rest] = entriesIn(file).slice(0, -1);
    const tables = [];
    for (const entry of rest) {
      if (entry.table) tables.unshift([]);
      tables[0].push(entry);
    }
    const env = await newDatabase('migrated');
    await restore(env, fileOf([manifest, ...tables.flat(), { end: true }]));
    expect(await contentsOf(env)).to.eql(await contentsOf(source));
    const added = await withServices(env, ({ applications }) => applications.add(TESTER, { name: 'Next' }));
    expect(added.id).to.equal(6);
  });

  it('knows our tables after each migration, with no list to keep', async () => {
    const env = await newDatabase('template0');
    await withPool(env, async (db) => {
      for (const name of Object.keys(MIGRATIONS)) {
        await db.migrate.up({ name });
        const known = (await ownRelations(db)).filter(({ kind }) => kind === 'table');
        expect(
          known.map((table) => table.name),
          name,
        ).to.have.members(await tablesOf(env));
      }
    });
  });

  it("holds exactly our tables, beside a DBA's and another role's", async () => {
    const admin = await newDatabase('template0');
    await sql(admin.DATABASE_URL, 'create table made_before (id serial)');
    const env = await asNewRole(admin, 'grant create on schema public to ROLE');
    await loadSample(env);
    await sql(
      env.DATABASE_URL,
      `create table notes (id serial, lpu_id integer references lpus); insert into notes values (default, 1);
      alter table lpus add checked boolean default true`,
    );
    const saved = await backUp(env);
    const copy = await newDatabase('template0');
    expect(await restore(copy, saved)).to.eql(["Left out what is not lpu-auth's: lpus.checked."]);
    expect([...tablesIn(saved), ...NOT_SAVED]).to.have.members(await tablesOf(copy));
    expect((await contentsOf(copy)).applications).to.have.length(5);
  });

  it('goes into and comes out of a mixed-case schema', async () => {
    const env = withOptions(await newDatabase('template0'), 'options=-csearch_path=%22LpuAuth%22');
    await sql(env.DATABASE_URL, 'create schema "LpuAuth"');
    await restore(env, file);
    expect(await contentsOf(await restored(await backUp(env)))).to.eql(await contentsOf(source));
  });

  it('is of one moment, though the service writes throughout', async () => {
    const service = await startService();
    let writing = true;
    const writer = (async () => {
      while (writing) await recordRow(service, new Date()).then(() => service.history.sealer.seal());
    })();
    await service.token(SEMYONOV);
    const saved = await backUp(service.env).finally(() => (writing = false));
    await writer;
    const copy = await restored(saved);
    expect(await withServices(copy, findingsOf)).to.eql([]);
    const rows = async (env) => (await sql(env.DATABASE_URL, 'select from issuance_history')).length;
    expect(await rows(copy)).to.be.within(1, (await rows(service.env)) - 1);
  });

  it('waits for a table that is being rewritten, which its snapshot would otherwise find empty', async () => {
    const env = await newDatabase('migrated');
    const client = await connectTo(env);
    await client.query('begin; truncate revoked_tokens; insert into revoked_tokens (jti) values (gen_random_uuid())');
    const saving = backUp(env);
    await whenBlocked(env);
    await client.query('commit');
    expect(entriesIn(await saving)[0].checksums.revoked_tokens.rows).to.equal(1);
  });

  it('that fails names the cause, and leaves the previous file as it was', async () => {
    const grants = `grant select on all tables in schema public to ROLE; grant select on all sequences in schema public to ROLE;
      alter table applications enable row level security`;
    const env = await asNewRole(await newDatabase('migrated'), grants);
    const previous = scratchFile('the previous backup');
    expect((await failureOf(backUp(env, previous))).message).to.contain(
      'row-level security policy for table "applications"',
    );
    expect(readFileSync(previous, 'utf8')).to.equal('the previous backup');
    expect(readdirSync(dirname(previous))).to.eql(['file']);
    expect((await failureOf(backUp(env, scratchFolder()))).message).to.contain('is not a regular file');
  });

  it('with a row lost or changed, or a table lost, restores nothing and names the table', async () => {
    const entries = entriesIn(file);
    const at = entries.findIndex(({ table }) => table === 'application_secrets');
    const { data } = entries[at + 1];
    const env = await newDatabase('template0');
    for (const [problem, changed] of Object.entries({
      'application_secrets has 0 rows instead of 1': entries.toSpliced(at + 1, 1),
      'application_secrets do not match their digest': entries.with(at + 1, { data: data.replace('1\t1\t', '1\t2\t') }),
      'application_secrets is missing': entries.toSpliced(at, 2),
      'it ends too soon': entries.slice(0, -1),
    })) {
      expect((await failureOf(restore(env, fileOf(changed)))).message).to.contain(problem);
      expect(await tablesOf(env)).to.eql([]);
    }
  });

  it('is not restored under a running server, whatever its connections are called', async () => {
    const env = await newDatabase('migrated');
    const service = await startService(withOptions(env, 'application_name=other'));
    // Another role cannot see the server's statements, so only its lock gives it away.
    const other = await asNewRole(service.env, 'grant select on all tables in schema public to ROLE');
    expect((await failureOf(restore(other, file))).message).to.contain('a server is running');
  });

  for (const [how, statement] of Object.entries({
    'by its name': `set application_name = 'lpu-auth directory'`,
    'by its polling': 'select version from directory_version',
  })) {
    it(`is not restored under a server of the first release, known ${how}`, async () => {
      const env = await newDatabase('migrated');
      await (await connectTo(env)).query(statement);
      expect((await failureOf(restore(env, file))).message).to.contain('a server is running');
    });
  }
});
