import { knex } from 'knex';
import { parseSourceUrl } from '../../../app/sources/engines/address';
import { tlsVersions } from '../../../app/sources/engines/tls';
import { defer } from '../../support/cleanup';

/** A real server to test against, with a login that may create databases and logins. */
export const REAL_SQL_SERVER = process.env.TEST_SQLSERVER_URL;

/** A statement takes 2,100 parameters at most. */
const ROWS_AT_ONCE = 100;

/** Makes a database on the real server. It is dropped afterwards, with the logins that were made for it. */
export async function onRealSqlServer(database) {
  const { address, password } = parseSourceUrl(REAL_SQL_SERVER);
  const { server, port, user } = address;
  const options = {
    encrypt: address.tls !== 'disable',
    trustServerCertificate: true,
    cryptoCredentialsDetails: tlsVersions(address),
    // Node 26 refuses an IP address here.
    serverName: 'sqlserver',
  };
  const enter = (name) =>
    knex({ client: 'mssql', connection: { server, port, user, password, database: name, options } });

  const master = enter(address.database);
  defer(() => master.destroy());
  await master.raw(`create database ${database} collate Cyrillic_General_CI_AS`);
  const logins = [];
  defer(async () => {
    await master.raw(`alter database ${database} set single_user with rollback immediate; drop database ${database}`);
    for (const login of logins) await master.raw(`drop login ${login}`);
  });

  const db = enter(database);
  const batchInsert = db.batchInsert.bind(db);
  Object.defineProperty(db, 'batchInsert', { value: (table, rows) => batchInsert(table, rows, ROWS_AT_ONCE) });
  return {
    host: server,
    port,
    database,
    db,
    options: address.legacyTls ? '?legacyTls=true' : '',
    async addAccount(login, itsPassword, privileges) {
      await master.raw(`create login ${login} with password = N'${itsPassword}', check_policy = off`);
      logins.push(login);
      await db.raw(`create user ${login} for login ${login}; grant ${privileges} to ${login}`);
    },
    async lock(table) {
      const trx = await db.transaction();
      await trx.raw(`select count(*) from ${table} with (tablockx, holdlock)`);
      const unlock = () => trx.isCompleted() || trx.rollback();
      defer(unlock);
      return unlock;
    },
  };
}
