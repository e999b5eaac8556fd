import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, chownSync, copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readConfig } from '../../app/config';
import { locateDatabase } from '../../app/database';
import { openEmbedded } from '../../app/embedded-postgres';
import { ensureRunning, stopServer } from '../../app/embedded-postgres/cluster';
import { closePool, createPool } from '../../db/pool';
import { defer, perSuite } from '../support/cleanup';
import { signedIn } from '../support/console';
import { APP_SECRET, loadSample, newDatabase, sql, urlOf } from '../support/database';
import { scratchFolder } from '../support/files';
import { withOptions } from '../support/roles';
import { startService } from '../support/service';
import { eventually, failureOf } from '../support/wait';
import { importInConsole, upload } from './console-import';

/** Each database admits one kind of connection. */
const HBA = `
  host postgres all 127.0.0.1/32 scram-sha-256
  hostssl tls_only all 127.0.0.1/32 scram-sha-256
  hostnossl clear_only all 127.0.0.1/32 scram-sha-256
  hostssl by_certificate all 127.0.0.1/32 cert\n`;
const UNCHECKED = 'encrypted, with a warning';

function makeCertificate(folder, name, subject, issuer?) {
  const signing = issuer ? `-CA ${issuer}.crt -CAkey ${issuer}.key -addext subjectAltName=DNS:${subject}` : '';
  const command = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${subject}
    -keyout ${name}.key -out ${name}.crt ${signing}`;
  execFileSync('openssl', command.trim().split(/\s+/), { cwd: folder, stdio: 'ignore' });
}

async function connectionBy(env) {
  const { address, notice = '' } = await locateDatabase(readConfig(env));
  const db = createPool(address, { name: 'test', size: 1 });
  const { ssl } = await db('pg_stat_ssl')
    .whereRaw('pid = pg_backend_pid()')
    .first()
    .finally(() => closePool(db));
  if (!ssl) return 'clear text';
  return notice.includes('certificate is not checked') ? UNCHECKED : 'verified';
}

describe('TLS to the database', () => {
  let folder, address;
  perSuite(async () => {
    folder = scratchFolder();
    for (const name of ['ca', 'other']) makeCertificate(folder, name, name);
    makeCertificate(folder, 'server', 'localhost', 'ca');
    makeCertificate(folder, 'client', 'lpu_auth', 'ca');

    const embedded = await openEmbedded(folder);
    defer(embedded.release);
    const { directory, account } = embedded.cluster;
    stopServer(embedded.cluster);
    for (const name of ['server.crt', 'server.key', 'ca.crt']) {
      copyFileSync(join(folder, name), join(directory, name));
      chmodSync(join(directory, name), 0o600);
      if (account.uid) chownSync(join(directory, name), account.uid, account.gid);
    }
    appendFileSync(join(directory, 'postgresql.conf'), `ssl = on\nssl_ca_file = 'ca.crt'\n`);
    writeFileSync(join(directory, 'pg_hba.conf'), HBA);
    await ensureRunning(embedded.cluster);
    address = await embedded.address();
    for (const name of ['tls_only', 'clear_only', 'by_certificate'])
      await sql(urlOf(address), `create database ${name}`);
  });
  const settings = (path) => ({
    DATABASE_URL: urlOf(
      address,
      path.replace(/\w+\.(?:crt|key)/g, (name) => join(folder, name)),
    ),
    APP_SECRET,
  });

  // The server's certificate is for localhost, and the URL says 127.0.0.1 unless it has a host option.
  for (const [path, expected] of Object.entries({
    tls_only: UNCHECKED,
    clear_only: 'clear text',
    'postgres?sslmode=disable': 'clear text',
    'postgres?sslmode=allow': 'clear text',
    'tls_only?sslmode=allow': UNCHECKED,
    'postgres?sslmode=prefer': UNCHECKED,
    'postgres?sslmode=require': UNCHECKED,
    'postgres?sslmode=require&sslnegotiation=direct': UNCHECKED,
    'postgres?ssl=require': UNCHECKED,
    'postgres?ssl=no-verify': UNCHECKED,
    'postgres?sslmode=verify-ca&sslrootcert=ca.crt': 'verified',
    'postgres?sslmode=verify-full&sslrootcert=ca.crt&host=localhost': 'verified',
  })) {
    it(`/${path} connects: ${expected}`, async () => expect(await connectionBy(settings(path))).to.equal(expected));
  }

  for (const [path, cause] of Object.entries({
    'tls_only?sslmode=disable': /no encryption/,
    'clear_only?sslmode=require': /SSL encryption/,
    'postgres?sslmode=require&sslrootcert=other.crt': /certificate/,
    'postgres?sslmode=verify-ca&sslrootcert=other.crt': /certificate/,
    'postgres?sslmode=verify-full&sslrootcert=ca.crt': /does not match/,
    'postgres?sslmode=verify-full&host=localhost': /certificate/,
    'postgres?sslmode=verify-full&sslrootcert=lost.crt': /sslrootcert cannot be read/,
    by_certificate: /client certificate/,
  })) {
    it(`/${path} is refused with its cause`, async () => {
      expect((await failureOf(connectionBy(settings(path)))).message).to.match(cause);
    });
  }

  it('a server without TLS is refused by every mode that requires it', async () => {
    const env = await newDatabase('template0');
    for (const query of ['sslmode=require', 'ssl=require', 'ssl=no-verify']) {
      expect((await failureOf(connectionBy(withOptions(env, query)))).message).to.contain('does not support SSL');
    }
  });

  it('with a client certificate a console import works, and a worker that cannot connect is logged', async () => {
    const env = settings(
      'by_certificate?sslmode=verify-full&host=localhost&sslrootcert=ca.crt&sslcert=client.crt&sslkey=client.key',
    );
    await loadSample(env);
    const service = await startService(env);
    const admin = await signedIn(service);
    await importInConsole(service, admin);

    // The server's own connections are open already, and only the worker needs a new one.
    await upload(admin);
    rmSync(join(folder, 'client.key'));
    await eventually(() => expect(service.logs.join('')).to.match(/sslkey cannot be read.*the import worker failed/));
  });
});
