import { existsSync, lstatSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openEmbedded } from '../../app/embedded-postgres';
import { defer } from '../support/cleanup';
import { times } from '../support/client';
import { loadSample, sql, urlOf } from '../support/database';
import { fixture, scratchFolder } from '../support/files';
import { cli, startServer, succeed } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { failureOf } from '../support/wait';

const pidFile = ({ DATA_DIR }) => join(DATA_DIR, 'postgres', 'postmaster.pid');

describe('the embedded PostgreSQL', () => {
  it('is version 17, listens only locally behind a password, and has fsync on', async () => {
    const folder = scratchFolder();
    const embedded = await openEmbedded(folder);
    defer(embedded.release);
    const address = await embedded.address();
    const names = ['fsync', 'listen_addresses', 'server_version', 'synchronous_commit', 'unix_socket_directories'];
    const rows = await sql(urlOf(address), 'select setting from pg_settings where name = any($1) order by name', [
      names,
    ]);
    expect(rows.map(({ setting }) => setting).join()).to.match(/^on,127\.0\.0\.1,17\.\d+,on,$/);
    expect((await failureOf(sql(urlOf({ ...address, password: 'postgres' }), 'select'))).code).to.equal('28P01');
    expect(statSync(join(folder, 'postgres-password')).mode & 0o777).to.equal(0o600);
  });

  it('is shared by commands while the server is up, and stops with whoever leaves last', async () => {
    const env = { DATA_DIR: scratchFolder() };
    const server = await startServer(env);
    for (const kind of ['lpus', 'cards']) await succeed(['import', kind, fixture(`${kind}.csv`)], env);
    expect((await server.token(SEMYONOV)).status).to.equal(200);
    expect((await server.stop('SIGINT')).code).to.equal(0);
    expect(existsSync(pidFile(env))).to.equal(false);
    expect(await succeed(['history', 'verify'], env)).to.contain('intact: 1 rows');
    expect(existsSync(pidFile(env))).to.equal(false);
  });

  it('is created once when several commands start together', async () => {
    const env = { DATA_DIR: join(scratchFolder(), 'data') };
    const guids = await times(3, (index) => succeed(['app', 'add', `App${index}`], env));
    const listed = await succeed(['app', 'list'], env);
    for (const guid of guids) expect(listed).to.contain(guid);
  });

  it('works in a private directory, where for root alone it is kept elsewhere, and says so', async () => {
    const env = { DATA_DIR: join(scratchFolder(0o700), 'data') };
    await loadSample(env);
    const server = await startServer(env);
    expect((await server.token(SEMYONOV)).status).to.equal(200);
    const [entry, root] = [join(env.DATA_DIR, 'postgres'), process.getuid() === 0];
    expect(lstatSync(entry).isSymbolicLink()).to.equal(root);
    expect(server.output.stderr.includes(`its data are in ${realpathSync(entry)}`)).to.equal(root);
  });

  it("starts after a power cut has left a pid file with some other process's id", async () => {
    const env = { DATA_DIR: scratchFolder() };
    const server = await startServer(env);
    const stale = readFileSync(pidFile(env), 'utf8').replace(/^\d+/, String(process.pid));
    await server.stop();
    writeFileSync(pidFile(env), stale);
    expect(await succeed(['migrate'], env)).to.contain('up to date');
  });

  it('refuses the files of another major version', async () => {
    const env = { DATA_DIR: scratchFolder() };
    await succeed(['migrate'], env);
    writeFileSync(join(env.DATA_DIR, 'postgres', 'PG_VERSION'), '16\n');
    expect((await cli(['migrate'], env)).stderr).to.contain('holds PostgreSQL 16 data');
  });
});
