import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { MIGRATIONS } from '../../db/migrations';
import { newDatabase, sql } from '../support/database';
import { ROOT } from '../support/files';
import { cli, launch, outputOf, succeed, whenListening } from '../support/processes';

const knex = (env, ...args) =>
  outputOf(launch(process.execPath, [join(ROOT, 'node_modules/knex/bin/cli.js'), ...args], env, { cwd: ROOT }).ended);

describe('migrations', () => {
  it("run up and down with knex's own command line, which agrees with ours", async () => {
    const env = await newDatabase('template0');
    expect(await knex(env, 'migrate:latest')).to.contain(`${Object.keys(MIGRATIONS).length} migrations`);
    expect(await succeed(['migrate'], env)).to.contain('up to date');
    await knex(env, 'migrate:rollback', '--all');
    expect(await succeed(['migrate'], env)).to.contain('Applied 001-foundation');
  });

  it('a database from a newer release is refused', async () => {
    const env = await newDatabase();
    await sql(env.DATABASE_URL, `insert into knex_migrations (name, batch) values ('999-future', 2)`);
    expect((await cli(['serve'], env)).stderr).to.contain('comes from a newer lpu-auth');
  });

  it("the Procfile's release migrates, and its web serves on all interfaces", async () => {
    const env = { ...(await newDatabase('template0')), PORT: '0' };
    const procfile = readFileSync(join(ROOT, 'Procfile'), 'utf8');
    const run = (name) =>
      launch('/bin/sh', ['-c', `exec ${new RegExp(`^${name}: (.*)`, 'm').exec(procfile)[1]}`], env, { cwd: ROOT });
    expect(await outputOf(run('release').ended)).to.contain('Applied');
    const web = await whenListening(run('web'));
    const anotherInterface = process.platform === 'linux' ? '127.0.0.2' : '127.0.0.1';
    expect((await fetch(`${web.url.replace('127.0.0.1', anotherInterface)}/health/ready`)).status).to.equal(200);
    expect((await web.stop()).code).to.equal(0);
  });
});
