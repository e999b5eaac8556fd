import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect } from 'chai';
import { onDays } from '../../app/sources/reading/conditions';
import { createHostReader } from '../../app/sources/reading/reader';
import { defer } from '../support/cleanup';
import { failureOf } from '../support/wait';
import { byPolicy, connectedClinic } from './clinic';
import { connectTo } from './connection-suite';
import { describeEngine } from './engine-suite';
import { SQL_SERVER } from './servers/engines';
import { DEADLOCK, LOCK_TIMEOUT } from './servers/tds-sql';

describe(SQL_SERVER.isReal ? 'a host on SQL Server' : 'a host that speaks SQL Server’s protocol', () => {
  const newHost = SQL_SERVER.start();
  describeEngine(SQL_SERVER, newHost);

  const RANGES = {
    datetime: { inside: ['1753-01-01', '9999-12-30'], outside: ['0001-01-01', '1752-12-31'] },
    smalldatetime: { inside: ['1900-01-01', '2079-06-05'], outside: ['1899-12-31', '2079-06-07'] },
  };
  for (const [type, { inside, outside }] of Object.entries(RANGES)) {
    it(`refuses a day outside the range of a ${type} as a value`, async () => {
      const { db, url } = await newHost();
      await db.raw(`create table t (born ${type})`);
      await db.batchInsert(
        't',
        inside.map((born) => ({ born })),
      );
      const query = `select born as [key], born as birthday, '' as family, '' as snils from t`;
      const connection = connectTo(url);
      const reader = createHostReader(connection, { preset: null, query });
      for (const day of outside) {
        for (const test of ['>= @p1', 'in (@p1)']) {
          const sql = `select 1 from t q where q.[born] ${test}`;
          const { failure, message } = await failureOf(connection.query(sql, [day.replaceAll('-', '')]));
          expect([failure, message.includes(` ${type} data type resulted in an out-of-range`)]).to.eql(['value', true]);
        }
      }
      expect(await reader.search('birthday', onDays(inside), 9)).to.have.length(2);
    });
  }

  it('keeps only six digits of a float that is cast to text', async () => {
    const { db, url } = await newHost();
    await db.raw('create table t (x float); insert into t values (123456), (1000001), (1234567)');
    const { rows } = await connectTo(url).query('select cast(x as varchar(50)) from t order by x');
    expect(rows.flat()).to.eql(['123456', '1e+006', '1.23457e+006']);
  });

  it('has all the errors of one answer reported', async () => {
    const { failure, message } = await failureOf(connectTo((await newHost()).url).query('select surname, born'));
    expect(failure).to.equal('query');
    expect(message).to.contain("Invalid column name 'surname'.; Invalid column name 'born'.");
  });

  (SQL_SERVER.isReal ? describe.skip : describe)('as only the stand-in can show', () => {
    it('is read with a lock timeout and low deadlock priority, and gets nvarchar only for text that needs it', async () => {
      const { url, server } = await newHost();
      await connectTo(url).query('select @p1, @p2', ['A-17', 'Я-17']);
      expect(server.seen.batches.at(-1)).to.match(/\nset lock_timeout 5000; set deadlock_priority low$/);
      expect(server.seen.statements[0].parameters).to.eql([
        { type: 'varchar', value: 'A-17' },
        { type: 'nvarchar', value: 'Я-17' },
      ]);
    });

    it('never gets the password if it offers no TLS and the URL says encrypt=true', async () => {
      const { url, server } = await newHost();
      expect((await failureOf(connectTo(`${url}?encrypt=true`).query('select 1'))).message).to.contain('no TLS');
      expect(server.seen.logins).to.equal(0);
    });

    for (const error of [DEADLOCK, LOCK_TIMEOUT]) {
      it(`is swept whole though a page meets error ${error[0]}`, async () => {
        const clinic = await connectedClinic(SQL_SERVER, newHost, { cards: 10 });
        await clinic.update(clinic.cards[9], { isClosed: 1 });
        clinic.server.failOnce(/is not null order by/, error);
        expect(await clinic.sync()).to.include({ cards: 10, changed: 1, missing: 0 });
        expect(clinic.server.faultsLeft()).to.equal(0);
      });
    }

    it("does not count as down because a request's search has lost a deadlock", async () => {
      const clinic = await connectedClinic(SQL_SERVER, newHost);
      const closed = await clinic.update(clinic.cards[0], { isClosed: 1 });
      clinic.server.failOnce(/as date\) in/, DEADLOCK);
      expect(await clinic.ask(byPolicy(closed))).to.equal('403 card_closed confirmed');
      expect(clinic.server.faultsLeft()).to.equal(0);
    });

    it('gets a statement that meets a lock only as often as the connection allows', async () => {
      const { url, server } = await newHost();
      for (let time = 0; time < 5; time++) server.failOnce(/select/, DEADLOCK);
      expect((await failureOf(connectTo(url).query('select 1'))).failure).to.equal('lock');
      expect((await failureOf(connectTo(url, { lockRetries: 2 }).query('select 1'))).failure).to.equal('lock');
      expect([server.faultsLeft(), server.seen.logins]).to.eql([1, 2]);
    });

    it('has a refused value told among several errors, and not quoted', async () => {
      const { url, server } = await newHost();
      const conversion = [245, "Conversion failed when converting the varchar value 'Ёлкина' to data type int."];
      server.failOnce(/select/, [50000, 'The view failed.'], conversion);
      const { failure, message } = await failureOf(connectTo(url).query('select 1'));
      expect(failure).to.equal('value');
      expect(message).to.contain('The view failed.; Conversion failed when converting the varchar value [value] to');
    });

    it('counts as lost after an error so severe that the server ends the session', async () => {
      const { url, server } = await newHost();
      server.failOnce(/select/, [596, 'Cannot continue the execution because the session is in the kill state.', 21]);
      expect((await failureOf(connectTo(url).query('select 1'))).failure).to.equal('unreachable');
    });

    it('is found by the name of its instance, and a wrong name leads to SQL Server Browser', async () => {
      const { url, proxy } = await newHost();
      const browser = createSocket('udp4').bind(1434, '127.0.0.1');
      await once(browser, 'listening');
      defer(() => browser.close());
      const list = `\x05\0\0ServerName;DB;InstanceName;SQLEXPRESS;tcp;${proxy.port};;`;
      browser.on('message', (_request, { port }) => browser.send(list, port, '127.0.0.1'));
      const named = (instance) => connectTo(`${url.replace(`:${proxy.port}/`, '/')}?instance=${instance}`);
      expect((await named('SQLEXPRESS').query('select 1')).rows).to.eql([['1']]);
      expect((await failureOf(named('OTHER').query('select 1'))).message).to.contain('UDP 1434');
    });
  });
});
