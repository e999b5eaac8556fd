import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { FIRST_RELEASE_TABLES } from '../../db/tables';
import { MIGRATIONS } from '../../db/migrations';
import { perSuite } from '../support/cleanup';
import { loadSample, newDatabase, sql } from '../support/database';
import { scratchFile, scratchFolder } from '../support/files';
import { cli, launchCli, startServer, succeed } from '../support/processes';
import { holding, whenBlocked } from '../support/locks';
import { SEMYONOV } from '../support/sample';
import { tablesIn, withPool } from './backups';

const exported = (env) => succeed(['history', 'export', '--format', 'jsonl'], env);

describe('backup and restore', () => {
  let source, file, history, key, APP_SECRET;
  perSuite(async () => {
    source = { DATA_DIR: scratchFolder() };
    await loadSample(source);
    const server = await startServer(source);
    for (const login of ['врач', 'a\\tb "c"']) await server.token({ ...SEMYONOV, login });
    [history, key] = [await exported(source), await succeed(['key', 'export'], source)];
    file = join(scratchFolder(), 'backup.gz');
    await succeed(['backup', file], source);
    APP_SECRET = readFileSync(join(source.DATA_DIR, 'app-secret'), 'utf8').trim();
  });

  async function expectWhole(env) {
    expect(await exported(env)).to.equal(history);
    const { body } = await (await startServer(env)).token(SEMYONOV);
    expect(jwt.verify(body.token, key).iss).to.equal('lpu-auth');
    expect(await succeed(['history', 'verify'], env)).to.contain('intact: 3 rows');
  }

  it('a backup taken while serving restores into a new DATA_DIR, with its keys and history', async () => {
    const env = { DATA_DIR: scratchFolder() };
    await succeed(['restore', file], env);
    await expectWhole(env);
    expect(statSync(file).mode & 0o777).to.equal(0o600);
  });

  it('it is also the way to an external database, given the same APP_SECRET', async () => {
    const env = await newDatabase('template0');
    expect((await cli(['restore', file], env)).stderr).to.contain('APP_SECRET is not the one');
    await succeed(['restore', file], { ...env, APP_SECRET });
    await expectWhole({ ...env, APP_SECRET });
  });

  it('refuses to overwrite data', async () => {
    const { code, stderr } = await cli(['restore', file], { ...(await newDatabase()), APP_SECRET });
    expect([code, stderr]).to.eql([
      1,
      'lpu-auth: the database holds data; restore into a new DATA_DIR or an empty database\n',
    ]);
  });

  it('a cut-off or foreign file restores nothing', async () => {
    const env = { ...(await newDatabase('template0')), APP_SECRET };
    for (const content of [readFileSync(file).subarray(0, -4), readFileSync(file).subarray(0, 1500), 'text']) {
      expect((await cli(['restore', scratchFile(content)], env)).stderr).to.contain('is not a whole lpu-auth backup');
      expect(await sql(env.DATABASE_URL, `select from pg_tables where schemaname = 'public'`)).to.eql([]);
    }
  });

  it('backup leaves an empty or an older database unmigrated, and both restore', async () => {
    const env = await newDatabase('template0');
    const saved = join(scratchFolder(), 'backup.gz');
    await succeed(['backup', saved], env);
    expect(await sql(env.DATABASE_URL, `select from pg_tables where schemaname = 'public'`)).to.eql([]);
    await succeed(['restore', saved], await newDatabase('template0'));

    await withPool(env, async (db) => {
      for (const name of Object.keys(MIGRATIONS).slice(0, 7)) await db.migrate.up({ name });
    });
    await succeed(['backup', saved], env);
    expect(await sql(env.DATABASE_URL, 'select from knex_migrations')).to.have.length(7);
    expect(await sql(env.DATABASE_URL, 'select action from staff_log')).to.eql([{ action: 'database.backup' }]);
    expect(FIRST_RELEASE_TABLES).to.include.members(tablesIn(saved));
    await succeed(['restore', saved], await newDatabase('template0'));
  });

  it('a backup that fails or is interrupted is logged as failed, and leaves the previous file alone', async () => {
    const env = await newDatabase();
    const previous = scratchFile('the previous backup');
    expect(await cli(['backup', join(previous, 'inside')], env)).to.include({ code: 1 });

    await holding(env, 'lock table revoked_tokens');
    const backup = launchCli(['backup', previous], env);
    await whenBlocked(env);
    expect(await backup.stop()).to.include({ code: 1, stderr: 'lpu-auth: the backup failed: it was interrupted\n' });
    expect([readdirSync(dirname(previous)), readFileSync(previous, 'utf8')]).to.eql([['file'], 'the previous backup']);
    const logged = await sql(env.DATABASE_URL, `select action from staff_log where action like 'database.%'`);
    expect(logged.map(({ action }) => action)).to.eql(['database.backup_failed', 'database.backup_failed']);
  });
});
