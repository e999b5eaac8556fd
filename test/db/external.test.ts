import { expect } from 'chai';
import { freePort } from '../../app/embedded-postgres/cluster';
import { readConfig } from '../../app/config';
import { locateDatabase } from '../../app/database';
import { loadSample, newDatabase, sql, withServices } from '../support/database';
import { asNewRole, setDefaults, withOptions } from '../support/roles';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { failureOf } from '../support/wait';
import { withPool } from './backups';

const migrate = (env) => withServices(env, () => undefined);
const refusal = async (env) => (await failureOf(migrate(env))).message;
const noticeOf = async (env) => (await locateDatabase(readConfig(env))).notice;
const tokenStatus = async (env) => (await (await startService(env)).token(SEMYONOV)).status;

describe('an external database', () => {
  it('a schema that appears earlier on the search path gets no second set of tables', async () => {
    const env = await newDatabase();
    await sql(env.DATABASE_URL, 'create schema authorization current_user; create table knex_migrations (name text)');
    expect(await tokenStatus(env)).to.equal(200);
    expect(await sql(env.DATABASE_URL, `select from pg_tables where tablename = 'issuance_history'`)).to.have.length(1);
  });

  it('a second set of tables is named at the start', async () => {
    const env = await newDatabase();
    expect(await noticeOf(env)).to.equal(undefined);
    await sql(env.DATABASE_URL, 'create schema second');
    await migrate(withOptions(env, 'options=-csearch_path=second'));
    expect(await noticeOf(env)).to.contain("Using the schema public, though lpu-auth's tables are also in second");
  });

  it('a role that owns only a mixed-case schema can run the service', async () => {
    const grants = 'create schema "Lpu Auth" authorization ROLE; alter role ROLE set search_path = "Lpu Auth"';
    const env = await asNewRole(await newDatabase('template0'), grants);
    await loadSample(env);
    expect(await tokenStatus(env)).to.equal(200);
  });

  it('a role that may not create tables is told what to grant, without our SQL', async () => {
    expect(await refusal(await asNewRole(await newDatabase('template0'))))
      .to.match(/may not create tables in the schema public .* GRANT CREATE ON SCHEMA public TO role_/)
      .and.not.contain('create table "');
  });

  it("a role with no right to our tables, a path with no schema, and another program's migrations are each named", async () => {
    expect(await refusal(await asNewRole(await newDatabase('migrated')))).to.contain(
      "may not use or change lpu-auth's tables",
    );
    const env = await newDatabase('template0');
    expect(await refusal(withOptions(env, 'options=-csearch_path=nowhere'))).to.contain('has no schema to use');
    await sql(env.DATABASE_URL, `create table knex_migrations as select 1 as id, '2020_shop.js' as name`);
    expect(await refusal(env)).to.contain("another program's migrations");
  });

  it('a role that does not own the tables can serve, and is told when they need their owner for an upgrade', async () => {
    const grant = (rights) =>
      `grant ${rights} on all tables in schema public to ROLE; grant usage on all sequences in schema public to ROLE`;
    expect(await tokenStatus(await asNewRole(await newDatabase(), grant('all')))).to.equal(200);

    const old = await newDatabase('template0');
    await withPool(old, (db) => db.migrate.to({ name: '007-imports' }));
    for (const rights of ['all', 'select']) {
      expect(await refusal(await asNewRole(old, grant(rights)))).to.match(
        /^the role \w+ may not use or change lpu-auth's tables/,
      );
    }
  });

  it('host, port, dbname, target_session_attrs and application_name work as options', async () => {
    const env = await newDatabase();
    const { username, password, port, pathname } = new URL(env.DATABASE_URL);
    const options = new URLSearchParams({
      host: '127.0.0.1,127.0.0.1',
      port: `${await freePort()},${port}`,
      dbname: pathname.slice(1),
      target_session_attrs: 'read-write',
      application_name: 'node 7',
      connect_timeout: '10',
    });
    expect(await tokenStatus({ ...env, DATABASE_URL: `postgres://${username}:${password}@/?${options}` })).to.equal(
      200,
    );
    const names = `select distinct application_name as name from pg_stat_activity
      where datname = current_database() and application_name <> ''`;
    expect(await sql(env.DATABASE_URL, names)).to.eql([{ name: 'node 7' }]);
  });

  it('target_session_attrs=read-write passes over a server that was made read-only', async () => {
    const env = await newDatabase('migrated');
    await setDefaults(env, ['default_transaction_read_only = on']);
    expect(await refusal(withOptions(env, 'target_session_attrs=read-write&connect_timeout=10'))).to.contain(
      'is read-only',
    );
  });
});
