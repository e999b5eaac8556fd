import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { signedIn } from '../support/console';
import { loadSample, newDatabase, sql, TESTER, SILENT, withServices } from '../support/database';
import { scratchFile, scratchFolder } from '../support/files';
import { ANYONE, csvOf } from '../support/imports';
import { holding } from '../support/locks';
import { succeed } from '../support/processes';
import { setDefaults } from '../support/roles';
import { BRANCH, CLINIC, HOSPITAL, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { importInConsole } from './console-import';

const UNUSUAL = [
  `default_transaction_isolation = 'serializable'`,
  'default_transaction_read_only = on',
  'default_transaction_deferrable = on',
  `statement_timeout = '700ms'`,
  `transaction_timeout = '700ms'`,
  `lock_timeout = '1ms'`,
  `idle_in_transaction_session_timeout = '300ms'`,
  `idle_session_timeout = '900ms'`,
  `datestyle = 'SQL, DMY'`,
  `intervalstyle = 'iso_8601'`,
  `timezone = 'Pacific/Chatham'`,
  `client_encoding = 'WIN1251'`,
  `bytea_output = 'escape'`,
  'extra_float_digits = -10',
  'standard_conforming_strings = off',
  'array_nulls = off',
  'transform_null_equals = on',
  'quote_all_identifiers = on',
  'exit_on_error = on',
  `session_replication_role = 'replica'`,
  'synchronous_commit = off',
  'search_path = pg_temp, public, pg_catalog',
];
/** The test's own connections need the usual settings. */
const USUAL = ['default_transaction_read_only=off', 'search_path=public', 'client_encoding=UTF8']
  .concat(['statement', 'transaction', 'lock', 'idle_in_transaction_session'].map((name) => `${name}_timeout=0`))
  .map((setting) => `-c${setting}`)
  .join('+');

async function unusualDatabase() {
  const env = await newDatabase('template0');
  await setDefaults(env, UNUSUAL);
  return env;
}

describe('on a database with every default set otherwise', () => {
  let env, own, service, clinic;
  perSuite(async () => {
    env = await unusualDatabase();
    own = { DATABASE_URL: `${env.DATABASE_URL}?options=${USUAL}` };
    // Nodes that start together must all get through the migrations.
    await times(3, () => withServices(env, () => undefined));
    await loadSample(env);
    service = await startService(env);
    clinic = await service.application({ name: 'ClinicSystem', updatesRegistry: true });
  });
  const push = (card) =>
    service.http
      .put('/api/v2/registry/cards')
      .auth(clinic.guid, clinic.secret)
      .send({ cards: [card] });
  const bySnils = (snils) => service.token({ snils, birthday: ANYONE.birthday }, { lpu: 'cod' });

  it('parallel updates about one patient make one person', async () => {
    const snils = '11223344595';
    const answers = await Promise.all([CLINIC, BRANCH, HOSPITAL].map((lpu) => push({ ...ANYONE, lpu, snils })));
    expect(answers.map(({ status }) => status)).to.eql([200, 200, 200]);
    expect((await bySnils(snils)).status).to.equal(200);
  });

  it('a slow import finishes, and an update that it holds up too long gets 503', async () => {
    const release = await holding(own, 'lock table staff_log in share mode');
    const file = scratchFile(csvOf([{ ...ANYONE, family: 'Долгова', snils: '90010020901' }]));
    const importing = service.imports.fromFile(TESTER, 'cards', file, {}, SILENT);
    await sleep(2000);
    const update = push({ ...ANYONE, family: 'Быстрова', snils: '90010021003' }).then(({ status }) => status);
    // Cancelling the wait is what the pool's own time limit would do, 25 seconds later.
    await sleep(1500);
    await sql(
      own.DATABASE_URL,
      `select pg_cancel_backend(pid) from pg_stat_activity
      where datname = current_database() and application_name = 'lpu-auth updates' and wait_event_type = 'Lock'`,
    );
    expect(await update).to.equal(503);
    await release();
    expect((await importing).applied).to.equal(true);
    expect((await bySnils('90010020901')).status).to.equal(200);
  });

  it("the console's worker imports a file", async () => {
    await importInConsole(
      service,
      await signedIn({ ...service, sql: (text, values) => sql(own.DATABASE_URL, text, values) }),
    );
  });

  it('the history keeps its texts and times, verifies, and comes through a backup', async () => {
    const login = "врач\\n'1";
    expect((await service.token({ ...SEMYONOV, login })).status).to.equal(200);
    const exported = await succeed(['history', 'export', '--format', 'jsonl', '--login', login], env);
    expect(JSON.parse(exported).login).to.equal(login);

    const [file, copy] = [join(scratchFolder(), 'backup.gz'), await unusualDatabase()];
    await succeed(['backup', file], env);
    await succeed(['restore', file], copy);
    expect(await succeed(['history', 'export', '--format', 'jsonl', '--login', login], copy)).to.equal(exported);
    expect(await succeed(['history', 'verify'], copy)).to.match(/intact: [1-9]/);
  });
});
