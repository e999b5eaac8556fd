import { expect } from 'chai';
import { newDatabase, sql } from '../support/database';
import { scratchFile } from '../support/files';
import { ANYONE, csvOf } from '../support/imports';
import { holding, whenBlocked } from '../support/locks';
import { launchCli, outputOf, startServer } from '../support/processes';
import { SEMYONOV } from '../support/sample';

const ROWS = Array.from({ length: 20_000 }, (_, at) => ({ ...ANYONE, n_pol: String(700_000 + at) }));
const LAST = { n_pol: ROWS.at(-1).n_pol, birthday: ANYONE.birthday };
const INDEXES = `
  select indexrelid as id, pg_get_indexdef(indexrelid) as definition
  from pg_index where indrelid = 'cards'::regclass and indisvalid order by 2`;

describe('a large import', () => {
  const importing = (env) => launchCli(['import', 'cards', scratchFile(csvOf(ROWS))], env);
  const indexesOf = (env) => sql(env.DATABASE_URL, INDEXES);
  const definitions = (indexes) => indexes.map(({ definition }) => definition);

  /** Starts an import, and holds it up once it has added its cards, until `release`. */
  async function heldUp(env) {
    await sql(
      env.DATABASE_URL,
      `create function gate() returns trigger language plpgsql as 'begin perform pg_advisory_xact_lock(1); return null; end';
       create trigger gate after insert on cards execute function gate()`,
    );
    const release = await holding(env, 'select pg_advisory_xact_lock(1)');
    const importer = importing(env);
    await whenBlocked(env);
    return { importer, release };
  }

  it("into an empty registry builds the same indexes afresh, an operator's own too, and ends in a token", async () => {
    const env = await newDatabase('lpus');
    await sql(env.DATABASE_URL, `create index "Own index" on cards (birthday) where family_key <> '?'`);
    const before = await indexesOf(env);
    const server = await startServer(env);
    expect((await server.token(LAST)).status).to.equal(404);
    expect(await outputOf(importing(env).ended)).to.contain('20000 added');

    const after = await indexesOf(env);
    expect(definitions(after)).to.eql(definitions(before));
    const kept = after.filter(({ id }, at) => id === before[at].id);
    expect(definitions(kept)).to.eql(['CREATE UNIQUE INDEX cards_guid ON public.cards USING btree (guid)']);
    expect((await server.token(LAST)).status).to.equal(200);
  });

  it('into an empty registry is an outage while it writes, and leaves every index if it is killed', async () => {
    const env = await newDatabase('lpus');
    const before = await indexesOf(env);
    const server = await startServer(env);
    const { importer } = await heldUp(env);
    const { status, body } = await server.token(LAST);
    expect([status, body.message_code]).to.eql([500, '5097']);
    await importer.stop('SIGKILL');
    await whenBlocked(env, 0);
    expect(await indexesOf(env)).to.eql(before);
    expect((await server.token(LAST)).status).to.equal(404);
  });

  it('into a registry that has cards keeps no patient waiting', async () => {
    const env = await newDatabase();
    const server = await startServer(env);
    const { importer, release } = await heldUp(env);
    expect([(await server.token(SEMYONOV)).status, (await server.token(LAST)).status]).to.eql([200, 404]);
    await release();
    await outputOf(importer.ended);
    expect((await server.token(LAST)).status).to.equal(200);
  });

  it('does not wait for someone who is reading the empty registry', async () => {
    const env = await newDatabase('lpus');
    const before = await indexesOf(env);
    await holding(env, 'select from cards');
    expect(await outputOf(importing(env).ended)).to.contain('20000 added');
    expect(await indexesOf(env)).to.eql(before);
  });

  it('works for a database user who does not own the tables', async () => {
    const env = await newDatabase('lpus');
    const url = new URL(env.DATABASE_URL);
    url.username = `loader_${url.pathname.slice(1)}`;
    await sql(
      env.DATABASE_URL,
      `create role ${url.username} login password '${url.password}' in role pg_read_all_data, pg_write_all_data`,
    );
    expect(await outputOf(importing({ ...env, DATABASE_URL: url.href }).ended)).to.contain('20000 added');
  });
});
