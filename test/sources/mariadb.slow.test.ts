import { expect } from 'chai';
import { onDays } from '../../app/sources/reading/conditions';
import { createHostReader } from '../../app/sources/reading/reader';
import { perSuite } from '../support/cleanup';
import { failureOf } from '../support/wait';
import { vendorDatabase } from './clinic';
import { connectTo } from './driver-suite';
import { describeEngine } from './engine-suite';
import { MARIADB } from './servers/engines';
import { MYSQL } from './servers/mariadb';

(MARIADB.available ? describe : describe.skip)('a host on MariaDB', () => {
  let makeHost;
  perSuite(async () => (makeHost = await MARIADB.start()));
  const newHost = (encoding?) => makeHost(encoding);
  describeEngine(MARIADB, newHost);

  it('has its zero dates and BIT(1) flags read as they are written', async () => {
    const host = await newHost();
    await host.db.raw(
      `create table t (a date, b datetime, c bit(1)); insert into t values ('1980-00-00', '0000-00-00', 1)`,
    );
    const { rows } = await connectTo(host.url).query('select * from t');
    expect(rows).to.eql([['1980-00-00', '0000-00-00 00:00:00', '1']]);
  });

  it('cannot lose a table, even to an account that may drop it', async () => {
    const host = await newHost();
    await host.db.raw('create table t (id int)');
    const error = await failureOf(connectTo(await host.account('all')).query('drop table t'));
    expect(error.message).to.contain('READ ONLY');
  });

  it('is read by its indexes, for a page, a key and a birthday', async () => {
    const connection = connectTo((await vendorDatabase(MARIADB, newHost, 3000)).url);
    const reader = createHostReader(connection, { preset: 'softrust', query: null });
    await reader.page({ from: '15000' }, 10);
    await reader.byKeys(['20', '29000', '170']);
    await reader.search('birthday', onDays(['1983-05-02', '1990-01-01']), 100);
    const { rows } = await connection.query(`show session status like 'Handler_read%'`);
    expect(rows.reduce((sum, [, count]) => sum + Number(count), 0)).to.be.within(10, 200);
  });

  it('is told to drop a statement that we no longer wait for', async () => {
    const connection = connectTo((await newHost()).url, { statementMs: 7000 });
    const seconds = MYSQL ? '@@max_execution_time / 1000' : '@@max_statement_time';
    const { rows } = await connection.query(`select ${seconds}, @@lock_wait_timeout`);
    expect(rows[0].map(Number)).to.eql([7, 5]);
  });
});
