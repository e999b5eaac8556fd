import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createConnection } from 'mysql2/promise';
import { defer } from '../../support/cleanup';
import { scratchFolder } from '../../support/files';
import { eventually } from '../../support/wait';

/** The path of a MySQL server's program, to run in MariaDB's place. */
export const MYSQL = process.env.TEST_MYSQLD;
const SERVER = MYSQL ?? '/usr/sbin/mariadbd';
export const HAS_MARIADB = existsSync(SERVER);
/** They make MySQL like MariaDB: one port, no certificate of its own, zero dates, and timestamps that stay as written. */
const MYSQL_SETTINGS = [
  '--loose-mysqlx=0',
  '--loose-auto-generate-certs=0',
  '--sql-mode=STRICT_TRANS_TABLES,ONLY_FULL_GROUP_BY',
  '--explicit-defaults-for-timestamp',
];

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/**
 * A MariaDB of the tests' own, in a scratch folder and on loopback. It reads none of the machine's settings.
 * With a `cert` and a `key` it offers TLS.
 */
export async function startMariaDb(certificate?) {
  const folder = scratchFolder();
  const settings = [
    '--no-defaults',
    `--datadir=${join(folder, 'mariadb')}`,
    `--user=${userInfo().username}`,
    '--innodb-flush-log-at-trx-commit=0',
    '--skip-name-resolve',
    ...(MYSQL ? MYSQL_SETTINGS : ['--innodb-log-file-size=8M']),
  ];
  const [installer, ...options] = MYSQL
    ? [MYSQL, '--initialize-insecure']
    : ['mariadb-install-db', '--auth-root-authentication-method=normal', '--skip-test-db'];
  await promisify(execFile)(installer, [...settings, ...options]);

  const port = await freePort();
  const socketPath = join(folder, 'socket');
  const listening = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${socketPath}`];
  const files = { cert: join(folder, 'server.crt'), key: join(folder, 'server.key') };
  const store = (pair) => Object.entries(files).forEach(([part, file]) => writeFileSync(file, pair[part]));
  if (certificate) store(certificate);
  const tls = certificate ? [`--ssl-cert=${files.cert}`, `--ssl-key=${files.key}`] : [];
  const child = spawn(SERVER, [...settings, ...listening, ...tls, '--character-set-server=utf8mb4'], {
    stdio: 'ignore',
  });
  const ended = once(child, 'exit');
  defer(() => child.kill('SIGKILL') && ended);

  const connect = (database?) => createConnection({ socketPath, user: 'root', database, multipleStatements: true });
  await (await eventually(connect, 60_000)).end();
  async function replaceCertificate(pair) {
    store(pair);
    const root = await connect();
    await root.query('flush ssl').finally(() => root.end());
  }
  return { port, connect, replaceCertificate };
}
