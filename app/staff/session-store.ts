import connectPgSimple from 'connect-pg-simple';
import session from 'express-session';
import type { Knex } from 'knex';
import type { Pool } from 'pg';
import { withClient } from '../../db/sql';

export interface Sessions {
  store: session.Store;
  forgetExpired: () => Promise<unknown>;
}

export function createSessions(db: Knex): Sessions {
  // The store needs only `query` of a pool, so it can share the console's.
  const pool = { query: (sql: string, values: unknown[]) => withClient(db, (client) => client.query(sql, values)) };
  const Store = connectPgSimple(session);
  return {
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- see above.
    store: new Store({ pool: pool as Pool, tableName: 'staff_sessions', pruneSessionInterval: false }),
    forgetExpired: async () => db('staff_sessions').where('expire', '<', db.fn.now()).delete(),
  };
}
