import { randomBytes } from 'node:crypto';
import { knex } from 'knex';
import { defer } from '../../support/cleanup';
import { newDatabase, sql } from '../../support/database';
import { HAS_MARIADB, startMariaDb } from './mariadb';
import { startPostgresWithTls } from './postgres';
import { startProxy } from './proxy';
import { onRealSqlServer, REAL_SQL_SERVER } from './sqlserver';
import { startTdsServer } from './tds';
import { SYSTEM_CATALOG } from './tds-sql';

/** It needs percent-encoding in a URL. */
export const HOST_PASSWORD = 'пароль/of:the@clinic#1';

const WITH_TLS = '?sslmode=require';

const uniqueName = (prefix) => `${prefix}_${randomBytes(6).toString('hex')}`;

/**
 * A clinic's database. `db` is the clinic's own way in, which can write. The service's is `url`, through the proxy.
 * `account` makes a login with these privileges on all tables, and returns its URL.
 */
async function hostDatabase(scheme, { host, port, database, options = '', db, addAccount, ...more }) {
  defer(() => db.destroy());
  const proxy = await startProxy(port, host);
  async function account(privileges, password = HOST_PASSWORD) {
    const user = uniqueName('reader');
    await addAccount(user, password, privileges);
    return `${scheme}://${user}:${encodeURIComponent(password)}@127.0.0.1:${proxy.port}/${database}${options}`;
  }
  return { ...more, db, proxy, account, url: await account('select') };
}

async function newDatabaseOn(cluster) {
  const name = uniqueName('clinic');
  await sql(cluster, `create database ${name}`);
  return { DATABASE_URL: new URL(`/${name}`, cluster).href };
}

async function onPostgres(encoding?, cluster?) {
  const { DATABASE_URL } = cluster ? await newDatabaseOn(cluster) : await newDatabase('template0');
  const { port, pathname } = new URL(DATABASE_URL);
  const server = new URL('/postgres', DATABASE_URL).href;
  if (encoding) {
    await sql(server, `drop database ${pathname.slice(1)}`);
    await sql(
      server,
      `create database ${pathname.slice(1)} template template0 encoding '${encoding}' locale 'C' locale_provider libc`,
    );
  }
  // The vendor's names are created unquoted, so PostgreSQL has them in lower case.
  const db = knex({
    client: 'pg',
    connection: DATABASE_URL,
    wrapIdentifier: (name, quote) => quote(name.toLowerCase()),
  });
  return {
    port: Number(port),
    database: pathname.slice(1),
    db,
    async addAccount(user, password, privileges) {
      // A password is hashed in the encoding of the database in which it is set, and we send it in UTF-8.
      await sql(server, `create role ${user} login password '${password}'`);
      await db.raw(`
        grant ${privileges} on all tables in schema public to ${user};
        alter default privileges grant ${privileges} on tables to ${user}`);
    },
    async lock(table) {
      const trx = await db.transaction();
      await trx.raw(`lock table ${table}`);
      defer(() => trx.rollback());
      return () => trx.rollback();
    },
  };
}

/** The stand-in for SQL Server, with the options of `startTdsServer`. `startAnother` shares its database. */
export async function standInDatabase(options?) {
  const postgres = await onPostgres();
  await postgres.db.raw(SYSTEM_CATALOG);
  const startAnother = (itsOptions?) => startTdsServer(postgres.port, itsOptions);
  const server = await startAnother(options);
  return hostDatabase('sqlserver', { ...postgres, port: server.port, server, startAnother });
}

const POSTGRES_TYPES = {
  guid: 'uuid',
  timestamp: 'timestamp',
  exactTime: 'timestamp',
  binary: 'bytea',
  flag: 'boolean',
};
const REAL_TYPES = { guid: 'uniqueidentifier', binary: 'varbinary(16)', flag: 'bit' };
const decoded = (hex) => `decode('${hex}', 'hex')`;

/**
 * Each engine's `start` runs once for a suite, and returns the function that makes an empty database on it. That takes
 * an encoding if need be: UTF8, WIN1251 or SQL_ASCII on PostgreSQL, and utf8mb4, cp1251 or latin1 on MariaDB.
 */
export const POSTGRES = {
  available: true,
  key: 'key',
  types: POSTGRES_TYPES,
  bytes: decoded,
  // Three to log in, the settings, and the statement.
  firstRoundTrips: 5,
  start: () => async (encoding?) => hostDatabase('postgres', await onPostgres(encoding)),
  async startWithTls(certificate) {
    const cluster = await (await startPostgresWithTls()).restart(certificate);
    return async () => hostDatabase('postgres', { ...(await onPostgres(undefined, cluster)), options: WITH_TLS });
  },
};

export const SQL_SERVER = {
  available: true,
  isReal: Boolean(REAL_SQL_SERVER),
  key: '[key]',
  types: { ...(REAL_SQL_SERVER ? REAL_TYPES : POSTGRES_TYPES), timestamp: 'datetime', exactTime: 'datetime2' },
  bytes: REAL_SQL_SERVER ? (hex) => `0x${hex}` : decoded,
  // The pre-login, two for any TLS, the login, the settings, and the statement.
  firstRoundTrips: REAL_SQL_SERVER ? 6 : 4,
  start: () => async () =>
    REAL_SQL_SERVER ? hostDatabase('sqlserver', await onRealSqlServer(uniqueName('lpu_auth_test'))) : standInDatabase(),
};

export const MARIADB = {
  available: HAS_MARIADB,
  key: '`key`',
  types: {
    guid: 'char(36)',
    timestamp: 'datetime(6)',
    exactTime: 'datetime(6)',
    binary: 'varbinary(16)',
    flag: 'bit(1)',
  },
  bytes: (hex) => `unhex('${hex}')`,
  // The login, the settings, and two for a statement that has to be prepared.
  firstRoundTrips: 4,
  startWithTls: (certificate) => MARIADB.start(certificate),
  async start(certificate?) {
    const server = await startMariaDb(certificate);
    return async (encoding = 'utf8mb4') => {
      const database = uniqueName('clinic');
      const root = await server.connect();
      defer(() => root.end());
      await root.query(`create database ${database} character set ${encoding}; use ${database}`);
      const connection = { socketPath: root.config.socketPath, user: 'root', database, multipleStatements: true };
      return hostDatabase('mysql', {
        port: server.port,
        database,
        options: certificate && WITH_TLS,
        db: knex({ client: 'mysql2', connection }),
        addAccount: (user, password, privileges) =>
          root.query(`create user ${user}@'127.0.0.1' identified by '${password}';
            grant ${privileges} on ${database}.* to ${user}@'127.0.0.1'`),
        async lock(table) {
          await root.query(`lock tables ${table} write`);
          return () => root.query('unlock tables');
        },
      });
    };
  },
};
