import { expect } from 'chai';
import { parseSourceUrl } from '../../app/sources/engines/address';
import { createHostConnection } from '../../app/sources/engines/connection';
import { defer, perSuite } from '../support/cleanup';
import { eventually, failureOf } from '../support/wait';
import { HOST_PASSWORD } from './servers/engines';

const PATIENT = { connectMs: 20_000, statementMs: 20_000, idleMs: 60_000, retryIfDropped: true };

export function connectTo(url, timeouts = {}) {
  const { address, password } = parseSourceUrl(url);
  const connection = createHostConnection(address, password, { ...PATIENT, ...timeouts });
  defer(() => connection.close());
  return connection;
}

/** How a connection to one engine is made, kept and lost. `newHost` makes a database on it. */
export function describeConnection(engine, newHost) {
  describe('the connection', () => {
    let host;
    perSuite(async () => {
      host = await newHost();
      await host.db.raw('create table numbers (id int); insert into numbers values (1), (2)');
    });
    afterEach(() => host.proxy.mend());

    it('gives up on a server that accepts the connection and says nothing', async () => {
      host.proxy.stall();
      expect((await failureOf(connectTo(host.url, { connectMs: 100 }).query('select 1'))).failure).to.equal('timeout');
      await eventually(() => expect(host.proxy.open()).to.equal(0));
    });

    it('connects again unnoticed when the host has dropped an idle connection', async () => {
      const connection = connectTo(host.url);
      await connection.query('select 1');
      host.proxy.dropAll();
      expect((await connection.query('select 2')).rows).to.eql([['2']]);
    });

    it('gives an idle connection back', async () => {
      await connectTo(host.url, { idleMs: 50 }).query('select 1');
      await eventually(() => expect(host.proxy.open()).to.equal(0));
    });

    it('tells a refused login from a refused statement, and quotes no password or long number', async () => {
      const wrongPassword = host.url.replace(encodeURIComponent(HOST_PASSWORD), 'mistaken');
      expect((await failureOf(connectTo(wrongPassword).query('select 1'))).failure).to.equal('login');
      const url = await host.account('select', 'swordfish');
      const error = await failureOf(connectTo(url).query('select swordfish_5099990000000011'));
      expect(error.failure).to.equal('query');
      expect(error.message).to.contain('[password]_[number]');
    });

    it('tells a refused value from a refused statement, and keeps the connection after both', async () => {
      const connection = connectTo(host.url);
      await connection.query('select 1');
      const { connections } = host.proxy.seen;
      expect((await failureOf(connection.query(`select (select id from numbers)`))).failure).to.equal('value');
      expect((await failureOf(connection.query(`select nothing from numbers`))).failure).to.equal('query');
      expect((await connection.query('select 2')).rows).to.eql([['2']]);
      expect(host.proxy.seen.connections).to.equal(connections);
    });

    // A real SQL Server always offers TLS.
    (engine.isReal ? it.skip : it)('does not log in without TLS when the URL asks for it', async () => {
      const error = await failureOf(connectTo(`${host.url}?sslmode=require`).query('select 1'));
      expect(error.message).to.match(/SSL|TLS|secure/);
    });

    it('tells an account that can write from one that cannot', async () => {
      expect(await connectTo(host.url).inspect()).to.eql({ canWrite: false, encrypted: Boolean(engine.isReal) });
      expect(await connectTo(await host.account('select, update')).inspect()).to.include({ canWrite: true });
    });

    it('says that it is the database’s name that is wrong', async () => {
      const { failure, text } = await failureOf(
        connectTo(host.url.replace(/\/\w+(?=\?|$)/, '/mistyped')).query('select 1'),
      );
      expect(failure).to.equal('login');
      expect(text.en).to.contain('mistyped').and.to.contain("check the database's name");
      expect(text.ru).to.contain('проверьте имя базы');
    });

    it('takes few round trips to connect, and one for a statement that it has sent before', async () => {
      const connection = connectTo(host.url);
      const trips = [];
      for (let statement = 0; statement < 2; statement++) {
        host.proxy.seen.roundTrips = 0;
        await connection.query('select id from numbers');
        trips.push(host.proxy.seen.roundTrips);
      }
      expect(trips).to.eql([engine.firstRoundTrips, 1]);
    });
  });
}
