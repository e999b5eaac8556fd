import { once } from 'node:events';
import { createServer } from 'node:net';
import { Client } from 'pg';
import { defer } from '../../support/cleanup';
import * as tds from './tds-protocol';

const LOGIN_FAILED = 18456;
/** By PostgreSQL's SQLSTATE. */
const ERROR_NUMBERS = {
  '55P03': 1222,
  '40P01': 1205,
  21000: 512,
  22003: 8115,
  22007: 241,
  22008: 242,
  22012: 8134,
  '22P02': 245,
};

/** What the check of an account's rights needs of SQL Server's catalog. Run it in each database. */
export const SYSTEM_CATALOG = `
  create schema sys;
  create view sys.tables as select schemaname::text as schema_id, tablename::text as name from pg_tables where schemaname = 'public';
  grant usage on schema sys to public;
  grant select on sys.tables to public;
  create function schema_name(text) returns text return $1;
  create function quotename(text) returns text return quote_ident($1);
  create function has_perms_by_name(text, text, text) returns int return has_table_privilege($1, $3)::int`;

/** Rewrites the little T-SQL that the service speaks, and refuses the habits of other engines. */
function translate(statement) {
  if (/\blimit \d|\$\d|`|\bas key\b/i.test(statement)) throw new Error('Incorrect syntax.');
  const [, top] = /^select top \((\d+)\)/.exec(statement) ?? [];
  const rewritten = statement
    .replace(/^select top \(\d+\)/, 'select')
    .replace(/convert\(varchar\(50\), (\S+), 126\)/g, `(to_json($1) #>> '{}')`)
    .replace(/convert\(varbinary\(500\), (\S+), 2\)/g, `decode($1, 'hex')`)
    .replace(/\[(\w+)\]/g, '"$1"')
    .replaceAll(`+ '.' +`, `|| '.' ||`)
    .replaceAll('@p', '$');
  return top ? `${rewritten} limit ${top}` : rewritten;
}

/** Answers the real tedious as SQL Server would, and passes its logins and statements on to a PostgreSQL. */
export async function startTdsServer(postgresPort) {
  const sockets = new Set();
  const seen = { logins: 0, batches: [], statements: [] };

  async function converse(socket) {
    let client;
    const answers = {
      [tds.MESSAGE.prelogin]: () => tds.PRELOGIN_ANSWER,

      async [tds.MESSAGE.login](body) {
        seen.logins++;
        const login = tds.readLogin(body);
        client = new Client({
          ...login,
          host: '127.0.0.1',
          port: postgresPort,
          types: { getTypeParser: () => String },
        });
        client.on('error', () => socket.destroy());
        socket.on('close', () => void client.end());
        return client.connect().then(
          () => tds.LOGIN_ACCEPTED,
          () => tds.errorAnswer(LOGIN_FAILED, `Login failed for user '${login.user}'.`),
        );
      },

      async [tds.MESSAGE.batch](body) {
        const batch = tds.readBatch(body);
        seen.batches.push(batch);
        const [, milliseconds] = /set lock_timeout (\d+)/.exec(batch) ?? [];
        if (milliseconds) await client.query(`set lock_timeout = ${milliseconds}`);
        return tds.DONE;
      },

      async [tds.MESSAGE.rpc](body) {
        const [{ value: text }, , ...parameters] = tds.readRpc(body);
        seen.statements.push({ text, parameters });
        try {
          const values = parameters.map(({ value }) => value);
          return tds.resultAnswer(await client.query({ text: translate(text), values, rowMode: 'array' }));
        } catch (error) {
          return tds.errorAnswer(ERROR_NUMBERS[error.code] ?? 50000, error.message);
        }
      },
    };
    for await (const { type, body } of tds.messagesFrom(socket)) tds.send(socket, await answers[type](body));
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
  return { port: server.address().port, seen };
}
