import { expect } from 'chai';
import { failureOf } from '../support/wait';
import { connectTo } from './connection-suite';
import { MARIADB, POSTGRES, SQL_SERVER } from './servers/engines';

describe('a table that the clinic keeps locked', () => {
  for (const [name, engine] of Object.entries({ PostgreSQL: POSTGRES, MariaDB: MARIADB, 'SQL Server': SQL_SERVER })) {
    (engine.available ? it : it.skip)(`on ${name} is told from a silent host, and the connection is kept`, async () => {
      const { db, url, lock, proxy } = await (await engine.start())();
      await db.raw('create table numbers (id int); insert into numbers values (1), (2)');
      const connection = connectTo(url);
      const unlock = await lock('numbers');
      const { failure } = await failureOf(connection.query('select count(*) from numbers'));
      await unlock();
      expect(failure).to.equal('lock');
      expect((await connection.query('select count(*) from numbers')).rows).to.eql([['2']]);
      expect(proxy.seen.connections).to.equal(1);
    });
  }
});
