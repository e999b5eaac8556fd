import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { MIGRATIONS } from '../../db/migrations';
import { newDatabase, sql } from '../support/database';
import { ROOT, scratchFolder } from '../support/files';
import { cli, launch, outputOf, succeed, whenListening } from '../support/processes';

const knexIn = (cwd, env, ...args) =>
  outputOf(launch(process.execPath, [join(ROOT, 'node_modules/knex/bin/cli.js'), ...args], env, { cwd }).ended);
const knex = (env, ...args) => knexIn(ROOT, env, ...args);

/** A copy of the project, so that a migration added to it reaches no other test. */
function copyOfProject(...parts) {
  const folder = scratchFolder();
  for (const part of ['package.json', 'db', ...parts])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

describe('migrations', () => {
  it("run up and down with knex's own command line, which agrees with ours", async () => {
    const env = await newDatabase('template0');
    expect(await knex(env, 'migrate:latest')).to.contain(`${Object.keys(MIGRATIONS).length} migrations`);
    expect(await succeed(['migrate'], env)).to.contain('up to date');
    await knex(env, 'migrate:rollback', '--all');
    expect(await succeed(['migrate'], env)).to.contain('Applied 001-foundation');
  });

  it('knex migrate:make writes a TypeScript migration that runs, up and down', async () => {
    const [project, env] = [copyOfProject('app', 'knexfile.ts'), await newDatabase('migrated')];
    const [file] = /\S+db\/migrations\/\d+_notes\.ts/.exec(await knexIn(project, {}, 'migrate:make', 'notes'));
    const table = `db.schema.createTable('notes', (table) => table.text('body'));`;
    writeFileSync(file, readFileSync(file, 'utf8').replace('db.schema;', table));
    expect(await knexIn(project, env, 'migrate:latest')).to.contain('1 migrations');
    expect(await sql(env.DATABASE_URL, 'select body from notes')).to.eql([]);
    expect(await knexIn(project, env, 'migrate:down')).to.contain('_notes');
  });

  it('the compiled output of a deleted migration is not run', async () => {
    const [project, env] = [copyOfProject('dist'), await newDatabase('migrated')];
    writeFileSync(join(project, 'dist/db/migrations/900-deleted.js'), 'exports.up = exports.down = async () => {};');
    const migrate = () =>
      outputOf(launch(process.execPath, [join(project, 'dist/app/cli/main.js'), 'migrate'], env).ended);
    expect(await migrate()).to.contain('up to date');
    // An installed package has no sources, and runs all that it was built with.
    rmSync(join(project, 'db'), { recursive: true });
    expect(await migrate()).to.contain('Applied 900-deleted');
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
