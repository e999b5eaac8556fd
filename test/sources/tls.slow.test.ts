import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { failureOf } from '../support/wait';
import { connectTo } from './connection-suite';
import { createAuthority } from './servers/certificates';
import { standInDatabase } from './servers/engines';
import { HAS_MARIADB, startMariaDb } from './servers/mariadb';
import { startPostgresWithTls } from './servers/postgres';

const VERIFIED = '?sslmode=verify-full';
const OTHER_NAME = "the server's certificate is for another name";
const byName = (url) => url.replace('@127.0.0.1', '@localhost');
const atPort = (url, port) => url.replace(/:\d+\//, `:${port}/`);

describe('TLS to a host', () => {
  let authority, forAddress, forLocalhost;
  perSuite(() => {
    authority = createAuthority();
    forAddress = authority.issue('IP:127.0.0.1');
    forLocalhost = authority.issue('DNS:localhost');
  });

  /** How each connection ends for a service whose operator has trusted the authority. */
  async function trusting(...urls) {
    const program = ['--require', 'sucrase/register/ts', join(__dirname, 'servers', 'try-urls.ts')];
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: authority.file };
    return JSON.parse((await promisify(execFile)(process.execPath, [...program, ...urls], { env })).stdout);
  }

  /** Each starts a server, and returns the function that gives it a certificate and resolves to its URL. */
  const SERVERS = {
    PostgreSQL: async () => (await startPostgresWithTls()).restart,
    async MariaDB() {
      const { port, connect, replaceCertificate } = await startMariaDb(forAddress);
      const root = await connect();
      await root.query(`create database clinic; grant select on clinic.* to reader@'127.0.0.1' identified by 'secret'`);
      await root.end();
      return (pair) => replaceCertificate(pair).then(() => `mysql://reader:secret@127.0.0.1:${port}/clinic`);
    },
    'the stand-in for SQL Server': () => async (tls) => (await standInDatabase({ tls })).url,
  };

  for (const [name, start] of Object.entries(SERVERS)) {
    (name !== 'MariaDB' || HAS_MARIADB ? describe : describe.skip)(`on ${name}`, () => {
      let serve;
      perSuite(async () => (serve = await start()));

      it('accepts a certificate for an IP address at that address alone', async () => {
        const url = `${await serve(forAddress)}${VERIFIED}`;
        const [atAddress, atName] = await trusting(url, byName(url));
        expect(atAddress).to.equal('encrypted');
        expect(atName).to.contain(OTHER_NAME);
      });

      it('accepts a certificate for localhost at that name alone', async () => {
        const url = `${await serve(forLocalhost)}${VERIFIED}`;
        const [atAddress, atName] = await trusting(url, byName(url));
        expect(atAddress).to.contain(OTHER_NAME);
        expect(atName).to.equal('encrypted');
      });

      it('refuses an unknown authority and says how to trust it, unless any certificate will do', async () => {
        const url = await serve(forAddress);
        for (const options of [VERIFIED, '?trustServerCertificate=false']) {
          const { text } = await failureOf(connectTo(`${url}${options}`).query('select 1'));
          for (const words of [text.en, text.ru]) expect(words).to.contain('NODE_EXTRA_CA_CERTS');
        }
        expect(await connectTo(`${url}?sslmode=require`).inspect()).to.include({ encrypted: true });
      });
    });
  }

  describe('inside SQL Server’s pre-login', () => {
    it('is used when it is offered, and an IP address is not sent as its name', async () => {
      const { url, server } = await standInDatabase({ tls: forLocalhost });
      for (const one of [url, byName(url)]) expect(await connectTo(one).inspect()).to.include({ encrypted: true });
      expect(server.seen.tlsNames).to.eql([false, 'localhost']);
    });

    it('carries a result of many packets', async () => {
      const { url } = await standInDatabase({ tls: forAddress });
      expect((await connectTo(url).query('select generate_series(1, 9000)')).rows).to.have.length(9000);
    });

    it('sends no login to a server whose certificate is refused', async () => {
      const { url, server } = await standInDatabase({ tls: forLocalhost });
      await trusting(`${url}${VERIFIED}`);
      await failureOf(connectTo(`${byName(url)}${VERIFIED}`).query('select 1'));
      expect(server.seen.logins).to.equal(0);
    });

    it('points to legacyTls for a server that has only TLS 1.0, and connects with it', async () => {
      const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' };
      const { url } = await standInDatabase({ tls: { ...forAddress, ...old } });
      const { message } = await failureOf(connectTo(url).query('select 1'));
      expect(message).to.contain('legacyTls=true').and.not.to.contain('SSL routines');
      expect(await connectTo(`${url}?legacyTls=true`).inspect()).to.include({ encrypted: true });
    });

    it('points to legacyTls for a server that hangs up in the handshake', async () => {
      const { url } = await standInDatabase({ tls: 'hang up' });
      expect((await failureOf(connectTo(url).query('select 1'))).message).to.contain('legacyTls=true');
    });
  });

  describe('with applicationIntent=ReadOnly', () => {
    const READ_ONLY = '?applicationIntent=ReadOnly';

    /** The URL is for a primary at 127.0.0.1, which sends its readers to a replica at localhost. */
    async function availabilityGroup(replicasCertificate?) {
      const { url, server: replica, startAnother } = await standInDatabase({ tls: replicasCertificate });
      const primary = await startAnother({ tls: forAddress, replica: { host: 'localhost', port: replica.port } });
      return { url: atPort(url, primary.port), primary, replica };
    }

    it('the statements go to the replica, and without it to the primary', async () => {
      const { url, primary, replica } = await availabilityGroup(forLocalhost);
      await connectTo(`${url}${READ_ONLY}`).query('select 1');
      await connectTo(url).query('select 2');
      const statements = [replica, primary].map(({ seen }) => seen.statements.map(({ text }) => text));
      expect(statements).to.eql([['select 1'], ['select 2']]);
      expect(replica.seen.batches.join()).to.contain('deadlock_priority low');
    });

    it('the replica’s certificate is checked against the replica’s name', async () => {
      const groups = [await availabilityGroup(forLocalhost), await availabilityGroup(forAddress)];
      const [right, wrong] = await trusting(...groups.map(({ url }) => `${url}${READ_ONLY}&encrypt=true`));
      expect(right).to.equal('encrypted');
      expect(wrong).to.contain(OTHER_NAME);
    });

    it('a replica without TLS gets no password if the URL asks for TLS, and is not reported as encrypted', async () => {
      const { url, replica } = await availabilityGroup();
      const { message } = await failureOf(connectTo(`${url}${READ_ONLY}&sslmode=require`).query('select 1'));
      expect(message).to.contain('no TLS');
      expect(replica.seen.logins).to.equal(0);
      expect(await connectTo(`${url}${READ_ONLY}`).inspect()).to.include({ encrypted: false });
    });
  });
});
