import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { failureOf } from '../support/wait';
import { connectTo } from './driver-suite';
import { MARIADB, POSTGRES } from './servers/engines';

describe('a PostgreSQL in WIN1251', () => {
  it('refuses a letter that it lacks as a value', async () => {
    const host = await POSTGRES.start()('WIN1251');
    expect((await failureOf(connectTo(host.url).query('select $1::text', ['Ә1']))).failure).to.equal('value');
  });
});

(MARIADB.available ? describe : describe.skip)('a MariaDB in cp1251', () => {
  let newHost;
  perSuite(async () => (newHost = await MARIADB.start()));

  it('refuses a letter that it lacks as a value', async () => {
    const host = await newHost('cp1251');
    await host.db.raw('create table t (a varchar(9))');
    expect((await failureOf(connectTo(host.url).query('select a from t where a = ?', ['Ә1']))).failure).to.equal(
      'value',
    );
  });
});
