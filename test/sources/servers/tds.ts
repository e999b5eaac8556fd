import { once } from 'node:events';
import { createServer } from 'node:net';
import { Client } from 'pg';
import { defer } from '../../support/cleanup';
import { createLink, MESSAGE } from './tds-link';
import * as tds from './tds-protocol';
import { execute } from './tds-sql';

/** A database that does not exist, or that the account may not enter. */
const CLOSED_DATABASE = ['3D000', '42501'];

function loginErrors({ user, database }, { code }) {
  const failed = [18456, `Login failed for user '${user}'.`];
  const cannotOpen = [4060, `Cannot open database "${database}" requested by the login. The login failed.`];
  return CLOSED_DATABASE.includes(code) ? [cannotOpen, failed] : [failed];
}

/**
 * Answers the real tedious as SQL Server would, and passes its logins and statements on to a PostgreSQL.
 * `tls` is the options of a TLS server, or 'hang up'. `replica` is the host and port that a read-only login is sent to.
 */
export async function startTdsServer(postgresPort, { tls, replica } = {}) {
  const sockets = new Set();
  const seen = { logins: 0, tlsNames: [], batches: [], statements: [] };
  const faults = [];

  async function converse(socket) {
    const link = createLink(socket);
    let client;
    const answers = {
      [MESSAGE.prelogin](body) {
        const encrypted = tls !== undefined && tds.asksForTls(body);
        link.send(tds.preloginAnswer(encrypted));
        if (encrypted && tls === 'hang up') socket.once('data', () => socket.end());
        if (encrypted && tls !== 'hang up') link.startTls(tls, ({ servername }) => seen.tlsNames.push(servername));
      },

      async [MESSAGE.login](body) {
        seen.logins++;
        const { readOnly, ...login } = tds.readLogin(body);
        if (readOnly && replica) return link.send(tds.loginAccepted(replica));
        client = new Client({
          ...login,
          host: '127.0.0.1',
          port: postgresPort,
          types: { getTypeParser: () => String },
        });
        client.on('error', () => socket.destroy());
        socket.on('close', () => void client.end());
        await client.connect().then(
          () => link.send(tds.loginAccepted()),
          (error) => link.send(tds.answer({ errors: loginErrors(login, error) })),
        );
      },

      async [MESSAGE.batch](body) {
        const batch = tds.readBatch(body);
        seen.batches.push(batch);
        const [, milliseconds] = /set lock_timeout (\d+)/.exec(batch) ?? [];
        if (milliseconds) await client.query(`set lock_timeout = ${milliseconds}`);
        link.send(tds.answer({}));
      },

      async [MESSAGE.rpc](body) {
        const [{ value: text }, , ...parameters] = tds.readRpc(body);
        seen.statements.push({ text, parameters });
        const outcome = await execute(
          client,
          text,
          parameters.map(({ value }) => value),
        );
        if (outcome.result && faults[0]?.statement.test(text)) {
          // The server has sent some rows by the time it meets a lock or a bad value.
          outcome.result.rows.length >>= 1;
          outcome.errors = faults.shift().errors;
        }
        link.send(tds.answer(outcome));
      },
    };
    for await (const { type, body } of link.messages()) await answers[type]?.(body);
  }

  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)).on('error', () => undefined));
    converse(socket).catch(() => socket.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  defer(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return {
    port: server.address().port,
    seen,
    /** Ends the next statement that matches with these errors, each a number, a text and perhaps a severity. */
    failOnce: (statement, ...errors) => void faults.push({ statement, errors }),
    faultsLeft: () => faults.length,
  };
}
