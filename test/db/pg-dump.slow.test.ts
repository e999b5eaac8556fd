import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { ensureRunning, runningServer, runProgram, stopServer } from '../../app/embedded-postgres/cluster';
import { accountFor } from '../../app/embedded-postgres/processes';
import { defer } from '../support/cleanup';
import { APP_SECRET, loadSample, newDatabase, sql, TESTER, withServices } from '../support/database';
import { scratchFolder } from '../support/files';
import { backUp, contentsOf, restore } from './backups';

// The embedded PostgreSQL comes without pg_dump, which refuses a server newer than itself.
const INSTALLED = '/usr/lib/postgresql';
const bin = (existsSync(INSTALLED) ? readdirSync(INSTALLED) : [])
  .filter((version) => Number(version) >= 15)
  .map((version) => join(INSTALLED, version, 'bin'))
  .find((folder) => existsSync(join(folder, 'initdb')));

async function startInstalledServer() {
  const directory = join(scratchFolder(), 'cluster');
  const cluster = { directory, bin, account: accountFor(directory) };
  mkdirSync(directory, { mode: 0o700 });
  if (cluster.account.uid) chownSync(directory, cluster.account.uid, cluster.account.gid);
  await runProgram(cluster, 'initdb', ['--username=tester', '--auth=trust', '--encoding=UTF8', '--no-sync']);
  defer(() => stopServer(cluster));
  await ensureRunning(cluster);
  return `postgres://tester@127.0.0.1:${runningServer(cluster).port}`;
}

describe('a database that has been through pg_dump', () => {
  before(function () {
    if (bin) return;
    console.log("    Skipped the pg_dump test: the system's PostgreSQL is not installed.");
    this.skip();
  });

  it("is backed up and restored whole, with its applications' secrets, on another server", async () => {
    const server = await startInstalledServer();
    const [before, after] = ['postgres', 'dumped'].map((name) => ({ DATABASE_URL: `${server}/${name}`, APP_SECRET }));
    await loadSample(before);
    await withServices(before, ({ applications }) => applications.addSecret(TESTER, 1));
    await sql(before.DATABASE_URL, 'create database dumped');
    const input = execFileSync(join(bin, 'pg_dump'), [before.DATABASE_URL]);
    execFileSync(join(bin, 'psql'), ['--set=ON_ERROR_STOP=1', after.DATABASE_URL], { input });

    const copy = await newDatabase('template0');
    await restore(copy, await backUp(after));
    const expected = await contentsOf(before);
    expect(expected.application_secrets).to.have.length(1);
    expect(await contentsOf(copy)).to.eql(expected);
  });
});
